using System.Diagnostics;

namespace Rondo.Testing;

internal sealed record ProgramResult(int ExitCode, string Output, string Error)
{
    /// <summary>The output, of a program that must have succeeded.</summary>
    public string Checked() => ExitCode == 0 ? Output : throw new InvalidOperationException($"Exit code {ExitCode}: {Error}");
}

/// <summary>Runs other programs to their end.</summary>
internal static class Programs
{
    /// <summary>The folder of a precompiled <c>rondo</c>, which starts sooner; else that of the one built with the tests.</summary>
    private static string App => Environment.GetEnvironmentVariable("RONDO_APP") ?? AppContext.BaseDirectory;

    public static ProcessStartInfo Rondo(params IEnumerable<string> arguments)
    {
        var start = Describe(Cli.Processes.ChildProcess.Dotnet, [Path.Combine(App, "rondo.dll"), .. arguments]);

        // rondo up notes its port in the user's own folder, and one that is killed leaves that behind.
        start.Environment["XDG_DATA_HOME"] = Path.Combine(AppContext.BaseDirectory, "user-data");
        return start;
    }

    public static Task<ProgramResult> RondoAsync(params IEnumerable<string> arguments) => RunAsync(Rondo(arguments));

    public static Task<ProgramResult> RunAsync(string program, params IEnumerable<string> arguments) =>
        RunAsync(Describe(program, arguments));

    public static async Task<ProgramResult> RunAsync(ProcessStartInfo start)
    {
        using var process = Process.Start(start)!;
        try
        {
            var output = process.StandardOutput.ReadToEndAsync();
            var error = process.StandardError.ReadToEndAsync();
            await process.WaitForExitAsync().WaitAsync(2 * Wait.Limit);
            return new(process.ExitCode, await output, await error);
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }

    private static ProcessStartInfo Describe(string program, IEnumerable<string> arguments) =>
        new(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
}
