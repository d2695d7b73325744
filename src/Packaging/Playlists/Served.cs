using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Previews;

namespace Rondo.Packaging.Playlists;

/// <summary>What a URL below a timeline stands for.</summary>
internal abstract record Served(string ContentType);

/// <summary>A playlist, manifest, init segment or key: made from the timeline, with no read from a disk.</summary>
internal sealed record ServedDocument(string ContentType, ReadOnlyMemory<byte> Body) : Served(ContentType);

/// <summary>A segment, by its position in its track.</summary>
internal sealed record ServedSegment(string ContentType, Track Track, int Position) : Served(ContentType)
{
    /// <summary>The timeline's <see cref="Timeline.Origin"/>, moved on by the laps.</summary>
    public TimeSpan Origin { get; init; }

    /// <summary>How often a channel has played all of its timeline before.</summary>
    public long Laps { get; init; }

    /// <summary>The one in its name.</summary>
    public long Number => (Laps * Track.Segments.Count) + Position;

    /// <summary>Only the first frame is wanted, for scrubbing, so the chunk's first <c>KeyframeLength</c> bytes suffice.</summary>
    public bool KeyframeOnly { get; init; }

    /// <summary>Set in a stream where chunks of other renditions may come between a track's own, under its init segment.</summary>
    public bool MayBeMixed { get; init; }
}

/// <summary>How a timeline is presented.</summary>
/// <param name="Key">The 16 bytes with which HLS segments are encrypted; empty to leave them clear.</param>
internal sealed record Presentation(ReadOnlyMemory<byte> Key = default)
{
    public static Presentation Clear { get; } = new();

    /// <summary>Set when the timeline is all of a title whose thumbnails have been made.</summary>
    public PreviewLayout? Thumbnails { get; init; }

    /// <summary>Set for a stream that is, or began, on the air.</summary>
    public Airing? Airing { get; init; }

    /// <summary>The time that a manifest on the air gives to players.</summary>
    public DateTimeOffset Now { get; init; }

    public bool Encrypted => !Key.IsEmpty;

    /// <summary>A subtitle track is one file, which would give away what has yet to be aired.</summary>
    public bool Offers(Track track) => Airing is null || track.Kind != StrandKind.Text;
}
