using System.Diagnostics;

namespace Rondo.Cli.Processes;

internal sealed record ToolResult(int ExitCode, string Output, string Error);

/// <summary>Programs that Rondo expects on the PATH.</summary>
internal static class Tools
{
    /// <summary>How long a program that has closed its input gets to exit, before the failed write counts as the error.</summary>
    private static readonly TimeSpan ExitTimeout = TimeSpan.FromSeconds(5);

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
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        using var process = Process.Start(start)!;
        try
        {
            var output = process.StandardOutput.ReadToEndAsync(cancel);
            var error = process.StandardError.ReadToEndAsync(cancel);
            try
            {
                if (feed is not null)
                {
                    await feed(process.StandardInput.BaseStream);
                }

                process.StandardInput.Close();
            }
            catch (IOException) when (process.WaitForExit(ExitTimeout))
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
