using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Rondo.Testing.Media;

/// <summary>The first picture and first sound of a file or stream, as ffmpeg decodes them. Times are the input's own.</summary>
/// <param name="Sound">Mono samples at <see cref="SoundRate"/>.</param>
internal sealed record Decoded(IReadOnlyList<(double Time, string Hash)> Frames, double SoundStart, float[] Sound, string Errors)
{
    public const int SoundRate = 8000;

    public IEnumerable<string> Hashes => Frames.Select(frame => frame.Hash);

    public double SoundSeconds => (double)Sound.Length / SoundRate;

    /// <param name="keepsHoles">For a source: puts silence where its sound has none, which decoding alone would close up.</param>
    public static async Task<Decoded> OfAsync(string input, bool sound = true, int soundTrack = 0, bool keepsHoles = false)
    {
        var samples = Samples.PathOf(Path.GetRandomFileName());
        string[] open = [input.Contains(".m3u8", StringComparison.Ordinal) ? "-allowed_extensions ALL -i" : "-i", input];

        // ffmpeg's DASH reader stops when its first track ends, so there the sound is read as an input of its own.
        var apart = sound && input.Contains(".mpd", StringComparison.Ordinal);
        var soundMap = sound ? $"-map {(apart ? 1 : 0)}:a:{soundTrack}" : "";
        var holes = keepsHoles ? " -af aresample=async=1:min_hard_comp=0.03" : "";
        var (output, errors) = await FfmpegTool.RunAsync(
        [
            "-copyts", .. open, .. apart ? open : [],
            $"-map 0:V:0? {soundMap} -fps_mode passthrough -enc_time_base 1/90000 -f framehash -hash murmur3 -",
            .. sound ? [$"{soundMap}{holes} -ac 1 -ar {SoundRate} -f f32le", samples] : Array.Empty<string>(),
        ]);

        var lines = output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var rows = lines.Where(line => line[0] != '#').Select(line => line.Split(',', StringSplitOptions.TrimEntries)).ToLookup(
            row => lines.Contains($"#media_type {row[0]}: video"),
            row => (Time: long.Parse(row[2], CultureInfo.InvariantCulture) / 90_000.0, Hash: row[5]));
        return new(
            [.. rows[true]],
            rows[false].FirstOrDefault().Time,
            sound ? MemoryMarshal.Cast<byte, float>(await File.ReadAllBytesAsync(samples)).ToArray() : [],
            errors);
    }

    /// <summary>How many seconds later than in the source a sound plays against the picture.</summary>
    /// <param name="frame">A frame here, from which a second of sound is matched.</param>
    /// <param name="sourceFrame">The same frame in the source.</param>
    public double SoundLag(Decoded source, int frame = 0, int sourceFrame = 0)
    {
        const int reach = SoundRate / 4;
        var expected = (int)Math.Round(
            (source.Frames[sourceFrame].Time - source.SoundStart - (Frames[frame].Time - SoundStart)) * SoundRate);
        var start = Math.Max(reach - expected, (int)((Frames[frame].Time - SoundStart) * SoundRate) + reach);
        start = Math.Max(start, 0);
        var length = Math.Min(SoundRate, Math.Min(Sound.Length - start, source.Sound.Length - (start + expected + reach)));
        var window = Sound.AsMemory(start, length);
        double Likeness(int lag)
        {
            var other = source.Sound.AsSpan(start + expected - lag, length);
            return Dot(window.Span, other) / Math.Sqrt(Dot(other, other) + 1e-9);
        }

        // Silence matches anywhere, and then the nearest offset wins.
        return (double)Enumerable.Range(-reach, 2 * reach).OrderBy(Math.Abs).MaxBy(Likeness) / SoundRate;
    }

    /// <summary>The loudest sample between two moments, counted from the start of the sound.</summary>
    public double Loudness(double from, double to) => Sound[(int)(from * SoundRate)..(int)(to * SoundRate)].Max(Math.Abs);

    private static double Dot(ReadOnlySpan<float> left, ReadOnlySpan<float> right)
    {
        var sum = Vector<float>.Zero;
        for (var at = 0; at + Vector<float>.Count <= left.Length; at += Vector<float>.Count)
        {
            sum += new Vector<float>(left[at..]) * new Vector<float>(right[at..]);
        }

        return Vector.Sum(sum);
    }
}
