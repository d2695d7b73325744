using Rondo.Core.Titles;
using Rondo.Ingest.Planning;
using static System.FormattableString;

namespace Rondo.Ingest.Ffmpeg;

/// <summary>What makes an output a part of a stored title. Times are in seconds by ffmpeg's clock.</summary>
/// <param name="OffsetSeconds">How far the strands' clock is ahead of that.</param>
internal sealed record SpanOptions(double OffsetSeconds)
{
    /// <summary>Where the picture's chunks start; null to cut as a first ingest does.</summary>
    public IReadOnlyList<double>? Keyframes { get; init; }

    /// <summary>They choose the frames, before any is scaled.</summary>
    public IReadOnlyList<string> Filters { get; init; } = [];

    public double FrameRate { get; init; }

    /// <summary>0 leaves it to the encoder.</summary>
    public int Threads { get; init; }
}

/// <summary>ffmpeg's options for one output. All outputs come from one process, which keeps them on one timeline.</summary>
internal static class OutputArguments
{
    /// <summary>Where the source's start lands. B-frames and priming begin before it, and a tfdt box cannot be negative.</summary>
    public static readonly TimeSpan Offset = TimeSpan.FromSeconds(10);

    // Without the timeline options each track is moved to zero on its own. The cmaf flag makes ffmpeg misread B-frames.
    public const string Mp4 = "-map_metadata -1 -map_chapters -1 -avoid_negative_ts disabled -use_editlist 0 -f mp4"
        + " -movflags +empty_moov+delay_moov+default_base_moof+skip_trailer+frag_discont";

    /// <summary>Sends a whole fragment with one call, and not 32 KiB at a time.</summary>
    private const string Unbuffered = "-avioflags direct";

    /// <summary>Adds silence or drops sound as soon as it is 20 ms from where its timestamps say. The default waits for 100 ms.</summary>
    public const string FollowTimestamps = "aresample=async=1:min_hard_comp=0.02";

    /// <summary>
    /// Channels that are mixed into fewer add up to more than full scale. Turning the whole mix down would cost speech 8 dB, so only the
    /// peaks are lowered. The limit of -2.5 dBFS leaves room for what the encoder adds to them.
    /// </summary>
    private const string LimitPeaks = "alimiter=limit=0.75:level=0:latency=1";

    /// <summary>Matroska rounds to milliseconds, so a two-second group of pictures can measure just under two seconds.</summary>
    private static readonly TimeSpan RoundingAllowance = TimeSpan.FromMilliseconds(2);

    /// <summary>Keeps ffmpeg from cutting between keyframes that are only just within the limit.</summary>
    private static readonly TimeSpan KeyframeGapAllowance = TimeSpan.FromMilliseconds(500);

    /// <param name="input">The position of the strand's source among ffmpeg's inputs.</param>
    /// <param name="span">Set when a stored title is finished.</param>
    public static string[] For(PlannedStrand strand, int input, TimeSpan chunkDuration, SpanOptions? span = null)
    {
        var map = $"-map {input}:{strand.Stream.Index}";
        var mp4 = Invariant($"-output_ts_offset {span?.OffsetSeconds ?? Offset.TotalSeconds} {Unbuffered} {Mp4}");
        var options = strand.Kind switch
        {
            StrandKind.Video => $"{map} {mp4}+frag_keyframe -video_track_timescale 90000 "
                + (strand.IsCopy ? CopyVideo(strand, chunkDuration) : EncodeVideo(strand, chunkDuration, span)),
            StrandKind.Audio => Invariant($"{mp4} -frag_duration {(long)chunkDuration.TotalMicroseconds} {Audio(strand, input, map)}"),
            _ => $"{map} {Text(strand)}",
        };
        return options.Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }

    private static string CopyVideo(PlannedStrand strand, TimeSpan chunkDuration)
    {
        // ffmpeg holds a whole fragment in memory. Past these it cuts between keyframes, which ends the attempt to copy.
        var longest = (long)(chunkDuration + IngestLimits.KeyframeGap + KeyframeGapAllowance).TotalMicroseconds;
        var tag = strand.Stream.CodecName switch { "hevc" => "-tag:v hvc1", "h264" => "-tag:v avc1", _ => "" };
        return Invariant($"-c copy {tag} {NoShorterThan(chunkDuration)} -frag_duration {longest} -frag_size {IngestLimits.ChunkBytes}");
    }

    private static string NoShorterThan(TimeSpan chunkDuration) =>
        Invariant($"-min_frag_duration {(long)(chunkDuration - RoundingAllowance).TotalMicroseconds}");

    /// <summary>Keyframes come only where forced, so every rendition is cut at the same frames.</summary>
    private static string EncodeVideo(PlannedStrand strand, TimeSpan chunkDuration, SpanOptions? span)
    {
        var rate = strand.Bitrate is { } bits
            ? $"-b:v {bits} -maxrate {bits * 5 / 4} -bufsize {bits}"
            : $"-crf {(strand.IsQuick ? 27 : 21)} -maxrate {strand.MaxBitrate} -bufsize {strand.MaxBitrate}";

        // The fps filter picks the nearest frame, but it starts afresh when the picture changes size. The output's rate covers that.
        var timing = strand.SteadyRate is { } steady ? $"-fps_mode cfr -r {steady}" : "-fps_mode passthrough -enc_time_base 1/90000";
        var spacing = (chunkDuration - RoundingAllowance).TotalSeconds;
        var keyframes = span?.Keyframes is { } times
            ? string.Join(',', times.Select(time => Invariant($"{time:0.000000}")))
            : Invariant($"expr:if(isnan(prev_forced_t),1,gte(t,prev_forced_t+{spacing:0.000}))");

        // All spans of a strand share one init segment, so nothing in it may follow from what one of them holds.
        var stitching = span is null ? "" : Invariant($":stitchable=1:fps={span.FrameRate:0.000} -threads {span.Threads}");
        return $"{PictureFilters.For(strand, span?.Filters ?? [])} -c:v libx264 -preset {(strand.IsQuick ? "ultrafast" : "veryfast")}"
            + $" -pix_fmt yuv420p {rate} {timing} -x264-params keyint=infinite:scenecut=0{stitching}"
            + $" -forced-idr 1 -force_key_frames {keyframes}";
    }

    private static string Audio(PlannedStrand strand, int input, string map)
    {
        if (strand.IsCopy)
        {
            return strand.Stream.CodecName == "aac" ? $"{map} -c copy -bsf:a aac_adtstoasc" : $"{map} -c copy";
        }

        // Browsers play only the standard channel layouts.
        var layout = strand.Channels switch { 1 => "mono", 2 => "stereo", _ => "5.1" };
        var filters = $"{FollowTimestamps},aformat=channel_layouts={layout}{(strand.MayBeMixedDown ? $",{LimitPeaks}" : "")}";
        var label = $"[pair{input}-{strand.Stream.Index}]";
        var source = strand.RightChannel is { } right
            ? $"-filter_complex [{input}:{strand.Stream.Index}][{input}:{right.Index}]join,{filters}{label} -map {label}"
            : $"{map} -af {filters}";
        return $"{source} -c:a aac -ar {strand.SampleRate} -b:a {strand.AudioBitrate}";
    }

    /// <summary>Text stays in its own format where Rondo reads that. ffmpeg's conversions lose words and show drawing commands.</summary>
    private static string Text(PlannedStrand strand) => strand.Stream.CodecName switch
    {
        "ass" or "ssa" => "-c copy -f ass",
        "subrip" or "srt" => "-c copy -f srt",
        "webvtt" => "-c copy -f webvtt",
        _ => "-f srt",
    };
}
