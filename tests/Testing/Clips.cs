using System.Security.Cryptography;
using System.Text;

namespace Rondo.Testing;

/// <summary>Media for tests. Generated clips are kept between runs, so treat them as read-only.</summary>
internal static class Clips
{
    /// <summary>H.264 with B-frames and a keyframe each second, and AAC.</summary>
    /// <param name="kilobits">Pads the video to this constant bitrate; 0 leaves it as small as it comes.</param>
    /// <param name="variant">Clips that differ in this differ in every frame.</param>
    public static Task<string> VideoAsync(int seconds = 16, int kilobits = 0, bool audio = true, int variant = 0)
    {
        var sound = audio ? $"-f lavfi -i sine=frequency={440 + (40 * variant)}:sample_rate=48000 -c:a aac -b:a 32k" : "";
        var rate = kilobits > 0
            ? $"-b:v {kilobits}k -minrate {kilobits}k -maxrate {kilobits}k -bufsize {kilobits}k -x264-params nal-hrd=cbr"
            : "";
        return GenerateAsync(
            "mp4",
            $"-f lavfi -i testsrc2=size=160x90:rate=25,hue=h={37 * variant} {sound} -t {seconds} "
            + $"-c:v libx264 -preset ultrafast -bf 2 -g 25 -pix_fmt yuv420p {rate}");
    }

    /// <param name="arguments">All that ffmpeg is told before the output's name, split at spaces.</param>
    public static async Task<string> GenerateAsync(string extension, string arguments)
    {
        var folder = Directory.CreateDirectory(Path.Combine(AppContext.BaseDirectory, "clips")).FullName;
        var path = Path.Combine(
            folder, $"{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(arguments)), 0, 8)}.{extension}");
        if (!File.Exists(path))
        {
            var aside = Path.Combine(folder, $"{Guid.NewGuid():N}.{extension}");
            (await Programs.RunAsync(
                "ffmpeg", ["-v", "error", .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries), aside])).Checked();
            File.Move(aside, path, overwrite: true);
        }

        return path;
    }
}
