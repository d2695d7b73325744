using System.Text.Json;
using System.Text.Json.Serialization;
using Rondo.Media.Ingest;
using Rondo.Media.Sources;

namespace Rondo.Media.Ffmpeg;

/// <summary>What ffprobe says of a source, from its header and its first packets.</summary>
internal sealed record Probe(ProbedFormat? Format, IReadOnlyList<ProbedStream>? Streams, IReadOnlyList<ProbedPacket>? Packets)
{
    private const string PacketFields = "packet=stream_index,pts_time,duration_time,flags";
    private const string Fields = "format=format_name,duration:stream=index,codec_type,codec_name,profile,width,height,pix_fmt,"
        + "field_order,channels,sample_rate:stream_disposition=default,attached_pic:stream_tags=language,title:" + PacketFields;

    /// <summary>The first 1000 packets, in the syntax of ffprobe's read_intervals.</summary>
    private const string FirstPackets = "%+#1000";

    /// <summary>Seeks past any end, which lands on the last keyframe, and reads up to 3000 packets from there.</summary>
    private const string LastPackets = "999999%+#3000";

    private const int MaxOutputBytes = 16 << 20;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        PropertyNameCaseInsensitive = true,
        NumberHandling = JsonNumberHandling.AllowReadingFromString,
    };

    /// <summary>The container's short name, such as mov, matroska or mpegts.</summary>
    public string Container => Format?.FormatName.Split(',')[0] ?? "";

    public static Task<Probe> StartOfAsync(SourceFile source, CancellationToken cancel) =>
        RunAsync(source, ["-show_entries", Fields, "-read_intervals", FirstPackets], cancel);

    /// <summary>A stream's packets from its last keyframe on, for a container with an index to seek by.</summary>
    public static Task<Probe> EndOfAsync(SourceFile source, int stream, CancellationToken cancel) =>
        RunAsync(source, ["-show_entries", PacketFields, "-select_streams", $"{stream}", "-read_intervals", LastPackets], cancel);

    public ProbedPacket[] PacketsOf(ProbedStream stream) =>
        [.. (Packets ?? []).Where(packet => packet.StreamIndex == stream.Index)];

    private static async Task<Probe> RunAsync(SourceFile source, string[] arguments, CancellationToken cancel)
    {
        using var tool = new ToolProcess("ffprobe", source, [.. arguments, "-of", "json=compact=1"]);
        var output = await BoundedRead.AllAsync(tool.Output, MaxOutputBytes, $"the track list of {source.Shown}", cancel);
        var succeeded = await tool.WaitAsync(cancel);
        if (succeeded)
        {
            return JsonSerializer.Deserialize<Probe>(output, Json)!;
        }

        // For a format that is not allowed, ffprobe prints the whole list of allowed ones, which would not help the user.
        var cause = tool.LogTail.Contains("not on whitelist", StringComparison.Ordinal)
            ? "it is a playlist, an image, text or another format that is not accepted"
            : tool.LogTail;
        throw new IngestException(
            "NotMedia", $"{source.Shown} is not video or audio that Rondo can read: {cause}", tool.Interrupted);
    }
}

internal sealed record ProbedFormat(string FormatName, double Duration);

internal sealed record ProbedStream(
    int Index,
    string? CodecType,
    string? CodecName,
    string? Profile,
    int Width,
    int Height,
    string? PixFmt,
    string? FieldOrder,
    int Channels,
    int SampleRate,
    ProbedDisposition Disposition,
    ProbedTags? Tags);

internal readonly record struct ProbedDisposition(int Default, int AttachedPic);

internal sealed record ProbedTags(string? Language, string? Title);

internal sealed record ProbedPacket(int StreamIndex, double? PtsTime, double DurationTime, string Flags)
{
    public bool IsKeyframe => Flags.Contains('K', StringComparison.Ordinal);

    /// <summary>Whether an edit list hides it.</summary>
    public bool IsHidden => Flags.Contains('D', StringComparison.Ordinal);
}
