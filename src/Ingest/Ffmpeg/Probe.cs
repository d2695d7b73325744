using System.Text.Json;
using System.Text.Json.Serialization;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Ffmpeg;

/// <summary>What ffprobe says of a source, from its header and its first packets.</summary>
internal sealed record Probe(ProbedFormat? Format, IReadOnlyList<ProbedStream>? Streams, IReadOnlyList<ProbedPacket>? Packets)
{
    public const int MaxLastPackets = 10_000;

    public const string StreamFields =
        "stream=index,codec_type,codec_name,profile,width,height,sample_aspect_ratio,pix_fmt,color_space,color_primaries,"
        + "color_transfer,field_order,channels,sample_rate,start_time";

    private const string PacketFields = "packet=stream_index,pts_time,dts_time,duration_time,flags";
    private const string Fields = "format=format_name,duration,start_time:program=program_id:chapter=start_time:chapter_tags=title"
        + $":{StreamFields}:stream_side_data=rotation:stream_tags=language,title"
        + ":stream_disposition=default,attached_pic,forced,hearing_impaired,visual_impaired,comment,captions,descriptions:"
        + PacketFields;

    /// <summary>The first 1000 packets, in the syntax of ffprobe's read_intervals.</summary>
    private const string FirstPackets = "%+#1000";

    /// <summary>Seeks past any end, which lands on the last keyframe, and reads on from there.</summary>
    private static readonly string LastPackets = $"999999%+#{MaxLastPackets}";

    private const int MaxOutputBytes = 16 << 20;

    /// <summary>Newer versions do not take a playlist with another extension for one, and say the second.</summary>
    private static readonly string[] BarredFormat = ["not on whitelist", "Not detecting m3u8"];

    public static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        PropertyNameCaseInsensitive = true,
        NumberHandling = JsonNumberHandling.AllowReadingFromString,
    };

    /// <summary>The programmes of a transport stream.</summary>
    public IReadOnlyList<ProbedProgram> Programs { get; init; } = [];

    public IReadOnlyList<ProbedChapter> Chapters { get; init; } = [];

    /// <summary>Whether the tracks were found only by looking past the first seconds.</summary>
    public bool SearchedLong { get; private init; }

    /// <summary>The container's short name, such as mov, matroska or mpegts.</summary>
    public string Container => Format?.FormatName.Split(',')[0] ?? "";

    /// <summary>Whether it is a broadcast or disc stream, which has no index and whose clock may jump.</summary>
    public bool IsBroadcast => Container is "mpegts" or "mpeg";

    public static async Task<Probe> StartOfAsync(SourceFile source, CancellationToken cancel)
    {
        string[] arguments = ["-show_entries", Fields, "-read_intervals", FirstPackets];
        var probe = await RunAsync(source, searchesLong: false, arguments, cancel);
        var lacksFormat = (probe.Streams ?? []).Any(
            stream => stream is { CodecName: not null } and ({ CodecType: "audio", Channels: 0 } or { CodecType: "video", Width: 0 }));
        return lacksFormat ? await RunAsync(source, searchesLong: true, arguments, cancel) with { SearchedLong = true } : probe;
    }

    /// <summary>The packets from the last keyframe on, for a container with an index to seek by.</summary>
    public static Task<Probe> EndOfAsync(SourceFile source, CancellationToken cancel) =>
        RunAsync(source, searchesLong: false, ["-show_entries", PacketFields, "-read_intervals", LastPackets], cancel);

    public ProbedPacket[] PacketsOf(ProbedStream stream) =>
        [.. (Packets ?? []).Where(packet => packet.StreamIndex == stream.Index)];

    private static async Task<Probe> RunAsync(SourceFile source, bool searchesLong, string[] arguments, CancellationToken cancel)
    {
        var isBarred = false;
        using var tool = new ToolProcess(
            "ffprobe",
            ["-v", "warning", .. InputArguments.For(source, searchesLong), .. arguments, "-of", "json=compact=1"],
            line => isBarred |= BarredFormat.Any(words => line.Contains(words, StringComparison.Ordinal)));
        var output = await BoundedRead.AllAsync(tool.Output, MaxOutputBytes, $"the track list of {source.Shown}", cancel);
        var succeeded = await tool.WaitAsync(cancel);
        if (succeeded)
        {
            return JsonSerializer.Deserialize<Probe>(output, Json)!;
        }

        // For a format that is not allowed, ffprobe prints the whole list of allowed ones, which would not help the user.
        var cause = isBarred ? "it is a playlist, an image, text or another format that is not accepted" : tool.LogTail;
        throw new IngestException(
            "NotMedia", $"{source.Shown} is not video or audio that Rondo can read: {cause}", tool.Interrupted);
    }
}
