using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;
using Rondo.Packaging.Mp4;
using static System.FormattableString;

namespace Rondo.Ingest.Editing;

/// <summary>The frames of one stored chunk that show between two moments, as ffmpeg's input.</summary>
/// <param name="Input">ffmpeg's arguments.</param>
/// <param name="Filter">Drops the other frames.</param>
/// <param name="Times">When each is shown, in order.</param>
internal sealed record StoredFrames(string[] Input, string Filter, long[] Times)
{
    /// <param name="start">In the strand's timescale. The frame that is showing then is the first.</param>
    public static async Task<StoredFrames> OfAsync(
        Strand strand, int index, long start, long end, ChunkSource read, string scratch, CancellationToken cancel)
    {
        var chunk = await read(strand, index, cancel);
        var before = strand.Independent || index == 0 ? [] : await read(strand, index - 1, cancel);
        var path = Path.Combine(scratch, "frames.mp4");
        await File.WriteAllBytesAsync(path, (byte[])[.. strand.Init.Span, .. before, .. chunk], cancel);

        var rounding = strand.Timescale / 1000;
        var all = Fragment.Parse(chunk).Select(frame => frame.Present).Order().ToList();
        var first = Math.Max(0, all.FindLastIndex(time => time <= start + rounding));
        long[] times = [all[first], .. all.Skip(first + 1).Where(time => time < end - rounding)];
        return new(
            ["-copyts", "-protocol_whitelist", "file", "-f", "mov", "-i", $"file:{path}"],
            Invariant($"trim=start_pts={times[0]}:end_pts={times[^1] + 1}"),
            times);
    }

    /// <summary>Runs ffmpeg, and gives the one file that it writes.</summary>
    /// <param name="failure">Makes the exception from what ffmpeg said.</param>
    public static async Task<byte[]> ConvertAsync(
        string[] arguments, string scratch, Func<string, IngestException> failure, CancellationToken cancel)
    {
        var path = Path.Combine(scratch, "converted");
        using var tool = new ToolProcess(
            "ffmpeg", ["-nostdin", "-v", "error", "-y", .. arguments, $"file:{path}"], niceness: Niceness.FirstEncoding);
        var bytes = await tool.WaitAsync(cancel) ? await File.ReadAllBytesAsync(path, cancel) : [];
        return bytes.Length > 0 ? bytes : throw failure(tool.LogTail);
    }
}
