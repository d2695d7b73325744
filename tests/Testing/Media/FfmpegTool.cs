using System.Diagnostics;

namespace Rondo.Testing.Media;

internal static class FfmpegTool
{
    /// <summary>Runs ffmpeg, and returns what it printed and the errors that it logged.</summary>
    /// <param name="arguments">Each is split at spaces, unless it is a path from the root. A tab stands for a space that does not
    /// split.</param>
    public static async Task<(string Output, string Errors)> RunAsync(params string[] arguments)
    {
        var split = arguments.SelectMany(
            text => Path.IsPathRooted(text) ? [text] : text.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Select(argument => argument.Replace('\t', ' '));
        using var process = Process.Start(new ProcessStartInfo("ffmpeg", ["-nostdin", "-y", "-v", "error", .. split])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["no_proxy"] = "*" },
        })!;
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        using var ending = limit.Token.Register(process.Kill);
        var texts = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? (texts[0], texts[1])
            : throw new InvalidOperationException(
                $"ffmpeg {string.Join(' ', arguments)} exited with {process.ExitCode}: {texts[1]}");
    }
}
