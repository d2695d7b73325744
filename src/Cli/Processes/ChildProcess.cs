using System.Diagnostics;
using System.Runtime.InteropServices;
using Rondo.Sidecar.Hosting;

namespace Rondo.Cli.Processes;

/// <summary>One of Rondo's own programs, run so that it cannot outlive this process.</summary>
internal sealed class ChildProcess
{
    private readonly Process _process;

    private ChildProcess(Process process)
    {
        _process = process;
        Id = process.Id;
        Exited = WaitAsync(process);
    }

    public int Id { get; }

    /// <summary>Completes with the exit code.</summary>
    public Task<int> Exited { get; }

    /// <summary>The path of the dotnet launcher that runs this process. It also works when Rondo is installed as a tool.</summary>
    public static string Dotnet => Path.GetFullPath(
        Path.Combine(
            RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet"));

    /// <param name="program">The name of an assembly beside this one.</param>
    /// <param name="output">Takes each line of standard output and error.</param>
    public static ChildProcess Start(
        string program, IEnumerable<string> arguments, Action<string> output, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(
            Dotnet, [Path.Combine(AppContext.BaseDirectory, $"{program}.dll"), .. arguments, ParentWatcher.Flag])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        var process = Process.Start(start)!;
        process.OutputDataReceived += Forward;
        process.ErrorDataReceived += Forward;
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        return new(process);

        void Forward(object sender, DataReceivedEventArgs line)
        {
            if (line.Data is { } text)
            {
                output(text);
            }
        }
    }

    /// <summary>Ends it, and what it started, at once.</summary>
    public async Task KillAsync()
    {
        try
        {
            _process.Kill(entireProcessTree: true);
        }
        catch (InvalidOperationException)
        {
            // It has ended already.
        }

        await Exited;
    }

    private static async Task<int> WaitAsync(Process process)
    {
        using (process)
        {
            await process.WaitForExitAsync();
            return process.ExitCode;
        }
    }
}
