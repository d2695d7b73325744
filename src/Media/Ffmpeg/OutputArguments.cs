using Rondo.Core.Titles;
using Rondo.Media.Ingest;
using static System.FormattableString;

namespace Rondo.Media.Ffmpeg;

/// <summary>ffmpeg's options for one output. All outputs come from one process, which keeps them on one timeline.</summary>
internal static class OutputArguments
{
    /// <summary>Where the source's start lands. B-frames and priming begin before it, and a tfdt box cannot be negative.</summary>
    public static readonly TimeSpan Offset = TimeSpan.FromSeconds(10);

    // Without the timeline options each track is moved to zero on its own. The cmaf flag makes ffmpeg misread B-frames.
    private const string Mp4 = "-map_metadata -1 -map_chapters -1 -avoid_negative_ts disabled -use_editlist 0 -f mp4"
        + " -movflags +empty_moov+delay_moov+default_base_moof+skip_trailer+frag_discont";

    /// <summary>Sends a whole fragment with one call, and not 32 KiB at a time.</summary>
    private const string Unbuffered = "-avioflags direct";

    /// <summary>Matroska rounds to milliseconds, so a two-second group of pictures can measure just under two seconds.</summary>
    private static readonly TimeSpan RoundingAllowance = TimeSpan.FromMilliseconds(2);

    /// <summary>Keeps ffmpeg from cutting between keyframes that are only just within the limit.</summary>
    private static readonly TimeSpan KeyframeGapAllowance = TimeSpan.FromMilliseconds(500);

    public static string[] For(PlannedStrand strand, TimeSpan chunkDuration)
    {
        var mp4 = Invariant($"-output_ts_offset {Offset.TotalSeconds} {Unbuffered} {Mp4}");
        var options = strand.Kind switch
        {
            StrandKind.Video => $"{mp4}+frag_keyframe -video_track_timescale 90000 "
                + (strand.IsCopy ? CopyVideo(strand, chunkDuration) : EncodeVideo(strand, chunkDuration)),
            StrandKind.Audio => Invariant($"{mp4} -frag_duration {(long)chunkDuration.TotalMicroseconds} {Audio(strand)}"),
            _ => "-f webvtt",
        };
        return ["-map", $"0:{strand.Stream.Index}", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
    }

    private static string CopyVideo(PlannedStrand strand, TimeSpan chunkDuration)
    {
        var shortest = (long)chunkDuration.TotalMicroseconds - (long)RoundingAllowance.TotalMicroseconds;

        // ffmpeg holds a whole fragment in memory. Past these it cuts between keyframes, which ends the attempt to copy.
        var longest = (long)(chunkDuration + IngestLimits.KeyframeGap).TotalMicroseconds + (long)KeyframeGapAllowance.TotalMicroseconds;
        var tag = strand.Stream.CodecName switch { "hevc" => "-tag:v hvc1", "h264" => "-tag:v avc1", _ => "" };
        return Invariant(
            $"-c copy {tag} -min_frag_duration {shortest} -frag_duration {longest} -frag_size {IngestLimits.ChunkBytes}");
    }

    /// <summary>Keyframes come only where forced, and by time alone, so every rendition is cut at the same frames.</summary>
    private static string EncodeVideo(PlannedStrand strand, TimeSpan chunkDuration)
    {
        var deinterlace = strand.Stream.FieldOrder is "tt" or "bb" or "tb" or "bt" ? "yadif=deint=interlaced," : "";
        var scale = strand.Rendition is { } rendition
            ? $"scale=-2:trunc(min(ih\\,{rendition.Height})/2)*2"
            : "scale=trunc(iw/2)*2:trunc(ih/2)*2";
        var rate = strand.Rendition?.Bitrate?.Value is { } bits
            ? $"-b:v {bits} -maxrate {bits * 5 / 4} -bufsize {bits}"
            : "-crf 21 -maxrate 50M -bufsize 50M";
        var spacing = chunkDuration.TotalSeconds - RoundingAllowance.TotalSeconds;
        var keyframes = Invariant($"expr:if(isnan(prev_forced_t),1,gte(t,prev_forced_t+{spacing:0.000}))");
        return $"-vf {deinterlace}{scale} -c:v libx264 -preset veryfast -pix_fmt yuv420p {rate}"
            + " -fps_mode passthrough -enc_time_base 1/90000"
            + $" -x264-params keyint=infinite:scenecut=0 -forced-idr 1 -force_key_frames {keyframes}";
    }

    private static string Audio(PlannedStrand strand) => strand switch
    {
        { IsCopy: true, Stream.CodecName: "aac" } => "-c copy -bsf:a aac_adtstoasc",
        { IsCopy: true } => "-c copy",
        _ => $"-af aresample=async=1,aformat=channel_layouts={ChannelLayout(strand.Channels)}"
            + $" -c:a aac -ar {strand.SampleRate} -b:a {strand.AudioBitrate}",
    };

    /// <summary>Browsers play only the standard channel layouts.</summary>
    private static string ChannelLayout(int channels) => channels switch { 1 => "mono", 2 => "stereo", _ => "5.1" };
}
