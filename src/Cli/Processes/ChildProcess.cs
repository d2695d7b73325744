using System.Runtime.InteropServices;
using CliWrap;
using Rondo.Sidecar.Hosting;

namespace Rondo.Cli.Processes;

/// <summary>One of Rondo's own programs, run so that it cannot outlive this process. Disposing of it kills it.</summary>
internal sealed class ChildProcess : IAsyncDisposable
{
    // A process that a signal ends has the exit code 128 plus the signal's number.
    public const int SigkillExitCode = 128 + 9;
    public const int SigtermExitCode = 128 + 15;

    /// <summary>The child exits when its input closes, so that stays open for as long as both processes live.</summary>
    private static readonly PipeSource OpenInput = PipeSource.Create((_, exited) => Task.Delay(Timeout.Infinite, exited));

    private readonly CancellationTokenSource _kill = new();

    /// <param name="program">The name of an assembly beside this one.</param>
    /// <param name="output">Takes each line of standard output and error.</param>
    public ChildProcess(
        string program, IEnumerable<string> arguments, Action<string> output, Dictionary<string, string?>? environment = null)
    {
        var run = Tools.Describe(Dotnet, [Path.Combine(AppContext.BaseDirectory, $"{program}.dll"), .. arguments, ParentWatcher.Flag])
            .WithEnvironmentVariables(environment ?? [])
            .WithStandardInputPipe(OpenInput)
            .WithStandardOutputPipe(PipeTarget.ToDelegate(output))
            .WithStandardErrorPipe(PipeTarget.ToDelegate(output))
            .ExecuteAsync(_kill.Token);
        Id = run.ProcessId;
        Exited = ExitCodeAsync(run);
    }

    public int Id { get; }

    /// <summary>Completes with the exit code.</summary>
    public Task<int> Exited { get; }

    /// <summary>The path of the dotnet launcher that runs this process. It also works when Rondo is installed as a tool.</summary>
    public static string Dotnet => Path.GetFullPath(
        Path.Combine(
            RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet"));

    public async ValueTask DisposeAsync()
    {
        await _kill.CancelAsync();
        await Exited;
    }

    private static async Task<int> ExitCodeAsync(CommandTask<CommandResult> run)
    {
        try
        {
            return (await run).ExitCode;
        }
        catch (OperationCanceledException)
        {
            return SigkillExitCode;
        }
    }
}
