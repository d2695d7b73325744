using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;

namespace Rondo.Ingest.Planning;

/// <summary>One output of ffmpeg.</summary>
/// <param name="Reason">Why it is transcoded, or empty to copy it.</param>
internal sealed record PlannedStrand(StrandKind Kind, MediaInput Input, ProbedStream Stream, string Reason = "")
{
    private const long HighestBitrate = 50_000_000;

    public bool IsCopy => Reason.Length == 0;

    public string Name { get; init; } = "";

    public string Language { get; init; } = "";

    public StrandRole Role { get; init; }

    /// <summary>The size that a picture is encoded at.</summary>
    public PictureSize Size { get; init; }

    /// <summary>An encoded picture's average bits a second; null for constant quality.</summary>
    public long? Bitrate { get; init; }

    /// <summary>With constant quality, the most bits a second.</summary>
    public long MaxBitrate { get; init; } = HighestBitrate;

    /// <summary>The frames a second, as a fraction, to which a picture is brought by repeating frames; null to keep its timing.</summary>
    public string? SteadyRate { get; init; }

    /// <summary>Set for a picture that only stands in until the real one is made.</summary>
    public bool IsQuick { get; init; }

    public int Channels { get; init; }

    public int SampleRate { get; init; }

    /// <summary>A second mono track that makes a stereo pair with this one.</summary>
    public ProbedStream? RightChannel { get; init; }

    /// <summary>A sound in one of the broadcast codecs may gain channels midway, whatever it begins with.</summary>
    public bool MayBeMixedDown => Channels < Stream.Channels || Stream.CodecName is "aac" or "aac_latm" or "ac3" or "eac3";

    public int AudioBitrate => Channels switch { 1 => 96_000, 2 => 160_000, _ => 384_000 };

    /// <summary>Null for a track of a package or of a further file, whose number would mean nothing to the user.</summary>
    public int? SourceIndex => Input.Part.IsWholeSource ? Stream.Index : null;

    /// <summary>What messages call its track.</summary>
    public string Shown => $"track {Stream.Index} of {Input.File.Shown}";

    public bool SharesTrackWith(PlannedStrand other) => ReferenceEquals(Stream, other.Stream);
}
