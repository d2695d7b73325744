using System.Diagnostics;

namespace Rondo.Cli.Processes;

internal sealed record ToolResult(int ExitCode, string Output, string Error);

/// <summary>Programs that Rondo expects on the PATH.</summary>
internal static class Tools
{
    public static bool Has(string name) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        .Any(folder => File.Exists(Path.Combine(folder, OperatingSystem.IsWindows() ? $"{name}.exe" : name)));

    /// <summary>What to tell the user when ingest cannot run here; null when it can.</summary>
    public static string? MissingFfmpeg() => Has("ffmpeg") && Has("ffprobe")
        ? null
        : "Ingest needs ffmpeg and ffprobe on the PATH. Install them, as with `apt install ffmpeg` or `brew install ffmpeg`.";

    /// <param name="feed">Writes the program's standard input.</param>
    public static async Task<ToolResult> RunAsync(ProcessStartInfo start, Func<Stream, Task>? feed, CancellationToken cancel)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start)!;
        try
        {
            var output = process.StandardOutput.ReadToEndAsync(cancel);
            var error = process.StandardError.ReadToEndAsync(cancel);
            try
            {
                await (feed?.Invoke(process.StandardInput.BaseStream) ?? Task.CompletedTask);
                process.StandardInput.Close();
            }
            catch (IOException) when (process.WaitForExit(TimeSpan.FromSeconds(5)))
            {
                // It stopped reading, and its own message says why.
            }

            await process.WaitForExitAsync(cancel);
            return new(process.ExitCode, await output, await error);
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }
}
