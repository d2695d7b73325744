using System.Diagnostics;

namespace Rondo.Operator.Tests;

internal sealed record ToolResult(int ExitCode, string Output, string Errors)
{
    /// <summary>The output of a run that had to succeed.</summary>
    public string Checked =>
        ExitCode == 0 ? Output : throw new InvalidOperationException($"Exit code {ExitCode}: {Errors}{Output}");
}

/// <summary>Runs a program such as helm from the root of the repository.</summary>
internal static class Tool
{
    public static string Root { get; } = FindRoot(new(AppContext.BaseDirectory));

    public static void SkipWithout(string tool) => Assert.SkipUnless(
        Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Combine(folder, tool))),
        $"{tool} is not on PATH.");

    public static async Task<ToolResult> RunAsync(string tool, IEnumerable<string> arguments, byte[]? input = null)
    {
        using var process = Process.Start(new ProcessStartInfo(tool, arguments)
        {
            WorkingDirectory = Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var output = process.StandardOutput.ReadToEndAsync();
        var errors = process.StandardError.ReadToEndAsync();
        await process.StandardInput.BaseStream.WriteAsync(input);
        process.StandardInput.Close();
        await process.WaitForExitAsync();
        return new(process.ExitCode, await output, await errors);
    }

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Operator.sln")) ? folder.FullName : FindRoot(folder.Parent!);
}
