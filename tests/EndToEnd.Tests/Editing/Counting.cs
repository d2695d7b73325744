namespace Rondo.EndToEnd.Tests.Editing;

/// <summary>
/// Recordings of 25 frames a second, in which each frame's brightness gives its number, so that it is known after encoding.
/// </summary>
internal static class Counting
{
    public const string H264 = "-c:v libx264 -preset veryfast -bf 2 -g 50 -sc_threshold 0";

    private const int Steps = 25;
    private const int Black = 32;
    private const int Step = 8;

    /// <summary>The left half counts frames, and the right half seconds.</summary>
    public static Task<string> MakeAsync(int seconds, string encoder = H264) => Clips.GenerateAsync(
        "mp4",
        $"-f lavfi -i color=s=64x64:r={Steps},geq=lum={Black}+{Step}*if(lt(X\\,32)\\,mod(N\\,{Steps})\\,floor(N/{Steps})):cb=128:cr=128 "
        + $"-f lavfi -i sine=r=48000 -t {seconds} -c:a aac -b:a 32k -pix_fmt yuv420p {encoder}");

    /// <summary>The number of each frame that decodes, in playing order. A complaint of the decoder fails it.</summary>
    public static async Task<int[]> ReadAsync(string input)
    {
        var raw = Path.GetTempFileName();
        var result = await Programs.RunAsync(
            "ffmpeg",
            [
                "-nostdin", "-y", "-v", "error", "-i", input, "-map", "0:v:0", "-fps_mode", "passthrough",
                "-vf", "scale=2:2:flags=neighbor:out_range=tv,format=yuv420p", "-f", "rawvideo", raw,
            ]);
        var bytes = await File.ReadAllBytesAsync(raw);
        File.Delete(raw);
        Assert.Equal("", result.Error);
        return [.. bytes.Chunk(6).Select(pair => Digit(pair[0]) + (Steps * Digit(pair[1])))];

        static int Digit(byte brightness) => (int)Math.Round((brightness - Black) / (double)Step);
    }
}
