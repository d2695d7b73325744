using Rondo.Core.Titles;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Planning;

/// <summary>What to make of a source: a copy where that is faithful and playable, and a transcode elsewhere.</summary>
/// <param name="Source">The file that messages name.</param>
/// <param name="Strands">Video, then audio, then text.</param>
/// <param name="Notes">What is left out or repaired.</param>
internal sealed record IngestPlan(SourceFile Source, IReadOnlyList<PlannedStrand> Strands, IReadOnlyList<string> Notes)
{
    /// <summary>A source of up to this many pixels times seconds is decoded in about half a second.</summary>
    private const double SmallPixelSeconds = 1280 * 720 * 10;

    /// <summary>Sound alone counts as a picture of this size.</summary>
    private const long LeastArea = 160 * 90;

    /// <summary>For a source whose header gives no length in time.</summary>
    private const long SmallBytes = 2 << 20;
    private const int QuickShortSide = 360;

    /// <summary>Whether the spec asks for every copied frame to be decoded.</summary>
    public bool DecodeAll { get; init; }

    public IReadOnlyList<MediaInput> Inputs => [.. Strands.Select(strand => strand.Input).Distinct()];

    /// <summary>The header's figure, which may be wrong, or 0.</summary>
    public double Seconds => Strands[0].Input.Probe.Format?.Duration ?? 0;

    public long SourceBytes => Inputs.Sum(input => input.File.Length);

    /// <summary>An estimate of the size of all the strands together.</summary>
    public long ExpectedBytes => Pictures.Any(strand => strand.Bitrate is not null || strand.Size != PictureSize.Of(strand.Stream))
        ? (long)Strands.Sum(ExpectedBytesOf)
        : SourceBytes;

    public IReadOnlyList<PlannedStrand> Pictures => [.. Strands.Where(strand => strand.Kind == StrandKind.Video)];

    /// <summary>The whole source's bits a second; 0 when its length is not known.</summary>
    public double Bitrate => Seconds > 0 ? SourceBytes * 8 / Seconds : 0;

    /// <summary>Whether checking or encoding all of it takes less time than publishing it twice would.</summary>
    private bool IsSmall => Seconds > 0
        ? Seconds * Pictures.Select(picture => PictureSize.Of(picture.Stream).Area).Append(LeastArea).Max() <= SmallPixelSeconds
        : SourceBytes <= SmallBytes;

    /// <summary>Otherwise only samples are, until the title is finished. A capture's sound often changes format, and is cheap.</summary>
    public bool DecodesAllOf(PlannedStrand strand) => DecodeAll || IsSmall || (strand.Kind == StrandKind.Audio && strand.Input.IsCapture);

    /// <summary>The plan with one quick picture in place of those that would take long to encode.</summary>
    public IngestPlan Quickened()
    {
        if (IsSmall || Pictures is not [{ IsCopy: false } top, ..] || Inputs is not [{ Part.IsWholeSource: true }])
        {
            return this;
        }

        var shortSide = Math.Min(QuickShortSide, Pictures.Min(picture => picture.Size.ShortSide));
        var quick = top with { Size = top.Size.Within(shortSide), Bitrate = null, IsQuick = true };
        return this with { Strands = [quick, .. Strands.Skip(Pictures.Count)] };
    }

    /// <summary>The plan to try after a fault. Each one copies less, changes more or has fewer strands, so trying ends.</summary>
    /// <exception cref="IngestException">Nothing is left to try.</exception>
    public IngestPlan After(StrandFaultException fault)
    {
        var plan = fault.Strand.Kind == StrandKind.Video ? AfterPicture(fault) : AfterSound(fault);
        return fault.Kind == FaultKind.Damage ? plan.Noting(RepairNote(fault.Strand.Kind, fault.Strand.Name, fault.Message)) : plan;
    }

    public static string RepairNote(StrandKind kind, string name, string fault) =>
        $"{(kind == StrandKind.Video ? "The picture" : $"The sound {name}")} was encoded again, since {fault}. A glitch may remain.";

    private static IngestException Hopeless(StrandFaultException fault) =>
        new("ConversionFailed", $"{fault.Strand.Shown} cannot be made to play: {fault.Message}");

    private IngestPlan AfterPicture(StrandFaultException fault)
    {
        var strand = fault.Strand;
        var steady = fault.Kind == FaultKind.Timing;
        var copies = Pictures.Any(picture => picture.IsCopy);
        if (!copies && (!steady || strand.SteadyRate is not null))
        {
            throw fault.Kind == FaultKind.Empty
                ? new IngestException("NotMedia", $"no frame of the picture in {Source.Shown} decodes")
                : Hopeless(fault);
        }

        var encoded = PicturePlanner.Encoding(Pictures, fault.Message, steady);
        var plan = this with { Strands = [.. encoded, .. Strands.Skip(Pictures.Count)] };
        return steady ? plan.Noting($"The picture was given a steady frame rate, since {fault.Message}.") : plan;
    }

    private IngestPlan AfterSound(StrandFaultException fault)
    {
        var strand = fault.Strand;
        var others = Strands.Where(other => other != strand).ToArray();
        if (!strand.IsCopy)
        {
            return fault.Kind == FaultKind.Empty
                ? (this with { Strands = [.. Strands.Where(other => !other.SharesTrackWith(strand))] })
                    .Noting($"Track {strand.Stream.Index} was left out: no sound was found in it.")
                : throw Hopeless(fault);
        }

        // The strand of AAC that stood beside the copy takes its place, and so gets all its channels.
        var replaced = others.FirstOrDefault(strand.SharesTrackWith) ?? strand;
        var encoded = SoundPlanner.AsAac(strand, fault.Message);
        return this with { Strands = [.. (replaced == strand ? Strands : others).Select(other => other == replaced ? encoded : other)] };
    }

    private IngestPlan Noting(string note) => this with { Notes = [.. Notes, note] };

    private double ExpectedBytesOf(PlannedStrand strand) => strand switch
    {
        { Bitrate: { } bitrate } => bitrate * Seconds / 8,
        { Kind: StrandKind.Video } => (double)strand.Input.File.Length * strand.Size.Area / PictureSize.Of(strand.Stream).Area,
        { Kind: StrandKind.Audio } => strand.AudioBitrate * Seconds / 8,
        _ => 0,
    };
}
