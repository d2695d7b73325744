using System.Globalization;
using System.Runtime.InteropServices;

namespace Rondo.Testing.Media;

/// <summary>
/// Media with a flash and a beep together on each second from the first, and what a viewer would see and hear of it. The sound is
/// played back to back whatever its timestamps say, as browsers play it.
/// </summary>
/// <param name="Flashes">When each starts, counted from the start of the picture or the sound, whichever is first.</param>
/// <param name="Sizes">Each size that the picture has.</param>
internal sealed record Marked(double[] Flashes, double[] Beeps, double Seconds, string[] Sizes, string Errors)
{
    private const int SoundRate = 8000;
    private const string FlashTimes = "gte(t,1)*lt(mod(t+0.001,1),0.2)";

    /// <summary>How far each beep is from the nearest flash, for those that have one at all.</summary>
    public double[] Lags => [.. Beeps
        .Select(beep => Flashes.Select(flash => beep - flash).DefaultIfEmpty(1).MinBy(Math.Abs))
        .Where(lag => Math.Abs(lag) <= 0.5)];

    public static string Picture(double seconds, string size = "160x90", string rate = "25") => string.Create(
        CultureInfo.InvariantCulture,
        $"-f lavfi -i testsrc2=s={size}:r={rate}:d={seconds},lutyuv=y=val/3,drawbox=c=white:t=fill:enable='{FlashTimes}'");

    public static string Sound(double seconds, int rate = 48_000) => string.Create(
        CultureInfo.InvariantCulture, $"-f lavfi -i aevalsrc='gte(t,1)*lt(mod(t,1),0.2)*sin(2*PI*1000*t)*0.7':s={rate}:d={seconds}");

    public static async Task<Marked> OfAsync(string input)
    {
        var soundFile = Samples.PathOf(Path.GetRandomFileName());
        var (output, errors) = await FfmpegTool.RunAsync(
            "-copyts", input.Contains(".m3u8", StringComparison.Ordinal) ? "-allowed_extensions ALL -i" : "-i", input,
            @"-map 0:v:0 -vf signalstats,metadata=print:key=lavfi.signalstats.YAVG:direct=1:file='pipe\:1'",
            "-fps_mode passthrough -enc_time_base 1/90000 -f null -",
            "-map 0:a:0 -frames:a 1 -enc_time_base 1/90000 -f framecrc", soundFile + ".start",
            $"-map 0:a:0 -ac 1 -ar {SoundRate} -f f32le", soundFile,
            "-map 0:v:0 -noautoscale -fps_mode passthrough -enc_time_base 1/90000 -f framecrc", soundFile + ".frames");
        var frames = output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Chunk(2)
            .Select(pair => (Time: Number(pair[0].Split(':')[^1]), IsLit: Number(pair[1].Split('=')[^1]) > 130))
            .ToArray();
        var soundStart = Number(Rows(soundFile + ".start").First()[2]) / 90_000;
        var sound = MemoryMarshal.Cast<byte, float>(await File.ReadAllBytesAsync(soundFile)).ToArray();
        var zero = Math.Min(soundStart, frames[0].Time);
        return new(
            [.. frames.Zip(frames.Skip(1)).Where(pair => pair.Second.IsLit && !pair.First.IsLit).Select(pair => pair.Second.Time - zero)],
            [.. Onsets(sound).Select(time => time + soundStart - zero)],
            Math.Max(frames[^1].Time, soundStart + ((double)sound.Length / SoundRate)) - zero,
            [.. Rows(soundFile + ".frames").Select(row => row[4]).Distinct()],
            errors);
    }

    private static IEnumerable<string[]> Rows(string path) =>
        File.ReadLines(path).Where(line => line[0] != '#').Select(line => line.Split(',', StringSplitOptions.TrimEntries));

    private static IEnumerable<double> Onsets(float[] sound)
    {
        var lastLoud = -SoundRate;
        for (var at = 0; at < sound.Length; at++)
        {
            if (Math.Abs(sound[at]) > 0.1)
            {
                if (at - lastLoud > SoundRate / 2)
                {
                    yield return (double)at / SoundRate;
                }

                lastLoud = at;
            }
        }
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
