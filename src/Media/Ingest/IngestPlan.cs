using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Media.Ffmpeg;
using Rondo.Media.Sources;

namespace Rondo.Media.Ingest;

/// <summary>One output of ffmpeg.</summary>
/// <param name="Reason">Why it is transcoded, or empty to copy it.</param>
internal sealed record PlannedStrand(StrandKind Kind, ProbedStream Stream, string Reason = "")
{
    public bool IsCopy => Reason.Length == 0;

    public RenditionSpec? Rendition { get; init; }

    public string Name { get; init; } = "";

    public int Channels { get; init; }

    public int SampleRate { get; init; }

    public string Language => Kind == StrandKind.Video ? "" : LanguageTags.Normalize(Stream.Tags?.Language);

    public int AudioBitrate => Channels switch { 1 => 96_000, 2 => 160_000, _ => 384_000 };
}

/// <summary>What to make of a source: a copy where that is faithful and playable, and a transcode elsewhere.</summary>
/// <param name="Strands">Video, then audio, then text.</param>
internal sealed record IngestPlan(SourceFile Source, Probe Probe, IReadOnlyList<PlannedStrand> Strands)
{
    public const string KeyframesApart = "its keyframes are more than 12 s apart";
    public const string Trimmed = "a copy would show frames that its edit list hides";

    /// <summary>An encoder's priming is hidden by an edit list too, but it is silent, and shorter than this.</summary>
    private const double MaxPrimingSeconds = 0.15;

    /// <summary>An MP3 track with a lower sample rate is transcoded, and no copy is kept.</summary>
    private const int MinMp3SampleRate = 16_000;

    private const int CdSampleRate = 44_100;
    private const int DefaultSampleRate = 48_000;
    private const int Stereo = 2;
    private const int Surround = 6;

    private static readonly string[] TextCodecs = ["subrip", "srt", "ass", "ssa", "webvtt", "mov_text", "text"];

    /// <summary>The header's figure, which may be wrong, or 0.</summary>
    public double Seconds => Probe.Format?.Duration ?? 0;

    /// <summary>An estimate of the size of all the strands together.</summary>
    public long ExpectedBytes =>
        Strands.Any(strand => strand.Rendition is not null) ? (long)Strands.Sum(ExpectedBytesOf) : Source.Length;

    public static async Task<IngestPlan> MakeAsync(SourceFile source, MediaObjectSpec spec, CancellationToken cancel)
    {
        var probe = await Probe.StartOfAsync(source, cancel);
        var streams = (probe.Streams ?? [])
            .Where(stream => stream.CodecName is not null)
            .OrderBy(stream => -stream.Disposition.Default)
            .ToList();
        var video = streams.Find(stream => stream is { CodecType: "video", Disposition.AttachedPic: 0, Width: > 0 });
        var audio = streams.FindAll(stream => stream is { CodecType: "audio", Channels: > 0, SampleRate: > 0 });
        var text = streams.FindAll(stream => stream.CodecType == "subtitle" && TextCodecs.Contains(stream.CodecName));
        IngestLimits.CheckLength(source.Shown, probe.Format?.Duration ?? 0);
        IngestLimits.CheckTracks(source.Shown, "audio", audio.Count, IngestLimits.AudioTracks);
        IngestLimits.CheckTracks(source.Shown, "subtitle", text.Count + (spec.Subtitles?.Count ?? 0), IngestLimits.SubtitleTracks);

        var names = new StrandNames("Audio");
        string NameOf(ProbedStream stream) => names.Next(stream.Tags?.Title, LanguageTags.Normalize(stream.Tags?.Language));
        return new(source, probe,
        [
            .. await PlanVideoAsync(source, probe, video, spec.Renditions ?? [], cancel),
            .. audio.SelectMany(stream => PlanAudio(probe, stream, NameOf(stream))),
            .. text.Select(stream => new PlannedStrand(StrandKind.Text, stream) { Name = stream.Tags?.Title ?? "" }),
        ]);
    }

    public IngestPlan TranscodingVideo(string reason) => this with
    {
        Strands = [.. Strands.Select(strand => strand.Kind == StrandKind.Video ? strand with { Reason = reason } : strand)],
    };

    public IngestPlan Without(IEnumerable<ProbedStream> streams) =>
        this with { Strands = [.. Strands.Where(strand => !streams.Contains(strand.Stream))] };

    private double ExpectedBytesOf(PlannedStrand strand) => strand switch
    {
        { Rendition.Bitrate: { } bitrate } => bitrate.Value * Seconds / 8,
        { Rendition: { } rendition } => Source.Length * Math.Pow(Math.Min(1, (double)rendition.Height / strand.Stream.Height), 2),
        { Kind: StrandKind.Audio } => strand.AudioBitrate * Seconds / 8,
        _ => 0,
    };

    private static async Task<IEnumerable<PlannedStrand>> PlanVideoAsync(
        SourceFile source, Probe probe, ProbedStream? video, IReadOnlyList<RenditionSpec> renditions, CancellationToken cancel)
    {
        if (video is null)
        {
            return renditions.Count == 0
                ? []
                : throw new IngestException("NoPicture", $"{source.Shown} has no picture to make renditions of");
        }

        if (Math.Max(video.Width, video.Height) > IngestLimits.PictureSide)
        {
            throw new IngestException(
                "SourceTooLarge",
                $"{source.Shown} is {video.Width}x{video.Height}, and the limit is {IngestLimits.PictureSide} pixels a side");
        }

        if (renditions.Count > 0)
        {
            var encoded = new PlannedStrand(StrandKind.Video, video, "the spec asks for renditions");
            return renditions.Select(rendition => encoded with { Rendition = rendition });
        }

        var reason = VideoReason(video, probe.PacketsOf(video));
        if (reason.Length == 0 && probe.Container == "mov")
        {
            // An edit list may also hide frames at the end, which the first packets do not show.
            var end = await Probe.EndOfAsync(source, video.Index, cancel);
            if (end.PacketsOf(video).Any(packet => packet.IsHidden))
            {
                reason = Trimmed;
            }
        }

        return [new(StrandKind.Video, video, reason)];
    }

    /// <returns>Why the picture must be transcoded, or empty when it can be copied.</returns>
    private static string VideoReason(ProbedStream video, ProbedPacket[] packets)
    {
        if (video.CodecName is not ("h264" or "hevc" or "av1" or "vp9"))
        {
            return $"players cannot play {video.CodecName}";
        }

        var playable = video.PixFmt is "yuv420p" or "yuvj420p" or null
            || (video.PixFmt == "yuv420p10le" && video.CodecName != "h264");
        if (!playable)
        {
            return $"players cannot play {video.CodecName} in {video.PixFmt}";
        }

        var sinceKeyframe = packets.SkipWhile(packet => !packet.IsKeyframe).ToArray();
        if (sinceKeyframe.Any(packet => packet.IsHidden))
        {
            return Trimmed;
        }

        return sinceKeyframe.Any(packet => packet.PtsTime is null) ? "its container does not say when each frame shows" : "";
    }

    private static PlannedStrand[] PlanAudio(Probe probe, ProbedStream stream, string name)
    {
        var copy = new PlannedStrand(StrandKind.Audio, stream)
        {
            Name = name,
            Channels = stream.Channels,
            SampleRate = stream.SampleRate,
        };
        PlannedStrand Aac(string reason, int maxChannels) => copy with
        {
            Reason = reason,
            Channels = Math.Min(stream.Channels, maxChannels) switch { 1 => 1, < Surround => Stereo, _ => Surround },
            SampleRate = stream.SampleRate is CdSampleRate ? CdSampleRate : DefaultSampleRate,
        };

        var hiddenSeconds = probe.PacketsOf(stream).Where(packet => packet.IsHidden).Sum(packet => packet.DurationTime);
        if (hiddenSeconds > MaxPrimingSeconds)
        {
            return [Aac("a copy would play sound that its edit list hides", Surround)];
        }

        return stream switch
        {
            { CodecName: "aac", Profile: "LC" or "HE-AAC" or "HE-AACv2" or "xHE-AAC" or null } => [copy],
            { CodecName: "ac3" or "eac3" or "opus" } or { CodecName: "mp3", SampleRate: >= MinMp3SampleRate } =>
                [Aac($"added beside the {stream.CodecName} track, which some browsers cannot play", Stereo), copy],
            _ => [Aac($"players cannot play {$"{stream.CodecName} {stream.Profile}".TrimEnd()}", Surround)],
        };
    }
}
