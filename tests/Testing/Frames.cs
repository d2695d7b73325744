using Rondo.Testing.Media;

namespace Rondo.Testing;

/// <summary>What ffmpeg gets out of a file or a playlist.</summary>
internal static class Frames
{
    /// <summary>A hash of each decoded picture, in playing order.</summary>
    public static Task<List<string>> VideoAsync(string input) => HashesAsync(input, "-map", "0:v:0", "-fps_mode", "passthrough");

    /// <summary>A hash of each coded packet of sound, since decoding trims their ends differently in each container.</summary>
    public static Task<List<string>> AudioAsync(string input) => HashesAsync(input, "-map", "0:a:0", "-c", "copy");

    private static async Task<List<string>> HashesAsync(string input, params string[] selection)
    {
        var (output, _) = await FfmpegTool.RunAsync(["-i", input, .. selection, "-f", "framemd5", "-"]);
        var lines = output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        return [.. lines.Where(line => !line.StartsWith('#')).Select(line => line.Split(',')[5].Trim())];
    }
}
