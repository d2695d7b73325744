using System.Text.Json;
using Rondo.Ingest.Ffmpeg;

namespace Rondo.Ingest.Live;

/// <summary>The first bytes of a feed, and the tracks that ffprobe found in them.</summary>
internal sealed record FeedStart(ReadOnlyMemory<byte> Bytes, ProbedStream Picture, ProbedStream? Sound, long AnalyzedMicroseconds)
{
    public const int MostBytes = 64 << 20;

    private const int MaxOutputBytes = 1 << 20;

    /// <summary>A sender starts with a keyframe, so a second is enough. A stream that is joined midway needs a longer look.</summary>
    private static readonly TimeSpan[] Looks = [TimeSpan.FromSeconds(1), IngestLimits.KeyframeGap];

    /// <summary>Null when players take the picture as it is.</summary>
    public string? WhyEncoded => Picture switch
    {
        { CodecName: not "h264" } => $"the feed's picture is {Picture.CodecName}, not H.264",
        { PixFmt: not ("yuv420p" or "yuvj420p") } => $"the feed's picture is {Picture.PixFmt}, which few players take",
        { IsInterlaced: true } => "the feed's picture is interlaced",
        _ => null,
    };

    /// <exception cref="IngestException">It is not MPEG-TS with a picture.</exception>
    public static async Task<FeedStart> ReadAsync(Stream feed, CancellationToken cancel)
    {
        using var read = new MemoryStream();
        foreach (var microseconds in Looks.Select(look => (long)look.TotalMicroseconds))
        {
            var streams = await ProbeAsync(feed, read, microseconds, cancel);
            if (streams.FirstOrDefault(stream => stream.IsPicture) is { } picture)
            {
                return Math.Max(picture.Width, picture.Height) <= IngestLimits.PictureSide
                    ? new(read.ToArray(), picture, streams.FirstOrDefault(stream => stream.IsSound), microseconds)
                    : throw new IngestException("FeedRefused", $"The feed's picture has a side of over {IngestLimits.PictureSide} pixels.");
            }

            if (streams.All(stream => stream.CodecType != "video"))
            {
                break;
            }
        }

        throw new IngestException(
            "FeedRefused",
            read.Length == 0 ? "The sender sent nothing." : "The feed is not MPEG-TS with a picture. With ffmpeg, send it with -f mpegts.");
    }

    /// <summary>Gives ffprobe what has been read, and then more for as long as it takes any.</summary>
    private static async Task<IReadOnlyList<ProbedStream>> ProbeAsync(
        Stream feed, MemoryStream read, long microseconds, CancellationToken cancel)
    {
        var input = $"-v error -protocol_whitelist pipe -f mpegts -analyzeduration {microseconds} -probesize {MostBytes}".Split(' ');
        using var tool = new ToolProcess("ffprobe", [.. input, "-show_entries", Probe.StreamFields, "-of", "json", "pipe:0"]);
        var output = BoundedRead.AllAsync(tool.Output, MaxOutputBytes, "the track list of the feed", cancel);
        try
        {
            await tool.Input.WriteAsync(read.GetBuffer().AsMemory(0, (int)read.Length), cancel);
            var buffer = new byte[32 << 10];
            while (!output.IsCompleted && read.Length < MostBytes && await feed.ReadAsync(buffer, cancel) is > 0 and var length)
            {
                read.Write(buffer, 0, length);
                await tool.Input.WriteAsync(buffer.AsMemory(0, length), cancel);
            }

            tool.CloseInput();
        }
        catch (IOException)
        {
            // It has seen enough.
        }

        var json = await output;
        return await tool.WaitAsync(cancel) ? JsonSerializer.Deserialize<Probe>(json, Probe.Json)!.Streams ?? [] : [];
    }
}
