using System.Globalization;

namespace Rondo.Ingest.Ffmpeg;

internal sealed record ProbedFormat(string FormatName, double Duration, double StartTime);

internal sealed record ProbedChapter(double StartTime, IReadOnlyDictionary<string, string>? Tags);

internal sealed record ProbedProgram(int ProgramId, IReadOnlyList<ProbedStream> Streams);

/// <summary>One track, under ffprobe's names for its fields.</summary>
internal sealed record ProbedStream
{
    public int Index { get; init; }

    public string? CodecType { get; init; }

    public string? CodecName { get; init; }

    public string? Profile { get; init; }

    public double? StartTime { get; init; }

    public int Width { get; init; }

    public int Height { get; init; }

    public string? SampleAspectRatio { get; init; }

    public string? PixFmt { get; init; }

    public string? ColorSpace { get; init; }

    public string? ColorPrimaries { get; init; }

    public string? ColorTransfer { get; init; }

    public string? FieldOrder { get; init; }

    public int Channels { get; init; }

    public int SampleRate { get; init; }

    public ProbedDisposition Disposition { get; init; }

    public ProbedTags? Tags { get; init; }

    public IReadOnlyList<ProbedSideData> SideDataList { get; init; } = [];

    public bool IsPicture => this is { CodecType: "video", CodecName: not null, Disposition.AttachedPic: 0, Width: > 0 };

    public bool IsSound => this is { CodecType: "audio", CodecName: not null, Channels: > 0, SampleRate: > 0 };

    public bool IsInterlaced => FieldOrder is "tt" or "bb" or "tb" or "bt";

    public bool IsHdr => ColorTransfer is "smpte2084" or "arib-std-b67";

    /// <summary>In degrees.</summary>
    public int Rotation => (int)Math.Round(SideDataList.Sum(data => data.Rotation));

    /// <summary>A pixel's width over its height.</summary>
    public double PixelAspect => SampleAspectRatio?.Split(':') is [not "0" and var width, not "0" and var height]
        ? double.Parse(width, CultureInfo.InvariantCulture) / double.Parse(height, CultureInfo.InvariantCulture)
        : 1;
}

internal readonly record struct ProbedDisposition(
    int Default, int AttachedPic, int Forced, int HearingImpaired, int VisualImpaired, int Comment, int Captions, int Descriptions);

internal sealed record ProbedTags(string? Language, string? Title);

internal sealed record ProbedSideData(double Rotation);

internal sealed record ProbedPacket(int StreamIndex, double? PtsTime, double? DtsTime, double DurationTime, string Flags)
{
    public bool IsKeyframe => Flags.Contains('K', StringComparison.Ordinal);

    /// <summary>Whether an edit list hides it.</summary>
    public bool IsHidden => Flags.Contains('D', StringComparison.Ordinal);

    public double? Time => PtsTime ?? DtsTime;
}
