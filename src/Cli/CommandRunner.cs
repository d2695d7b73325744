using System.CommandLine;
using Rondo.Api.Manifests;
using Rondo.Cli.Help;

namespace Rondo.Cli;

/// <summary>Runs a command and turns its failure into one line.</summary>
internal static class CommandRunner
{
    /// <summary>The exit code that shells use for a process ended by Ctrl-C.</summary>
    private const int Interrupted = 130;

    /// <summary>How long a command has to stop its child processes after Ctrl-C.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(20);

    public static async Task<int> RunAsync(Command root, string[] args)
    {
        Examples.ShowInHelp(root);
        var configuration = new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = ShutdownTimeout,
        };
        try
        {
            return await root.Parse(args, new() { ResponseFileTokenReplacer = null }).InvokeAsync(configuration);
        }
        catch (OperationCanceledException)
        {
            return Interrupted;
        }
        catch (Exception error) when (Environment.GetEnvironmentVariable("RONDO_DEBUG") is null)
        {
            var expected = error is CommandException or ManifestException or IOException or UnauthorizedAccessException
                or HttpRequestException;
            await Console.Error.WriteLineAsync($"rondo: {error.Message}{(expected ? "" : " (Set RONDO_DEBUG=1 for details.)")}");
            return 1;
        }
    }
}
