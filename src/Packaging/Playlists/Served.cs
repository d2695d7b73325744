using Rondo.Core.Streams;
using Rondo.Packaging.Previews;

namespace Rondo.Packaging.Playlists;

/// <summary>What a URL below a timeline stands for.</summary>
internal abstract record Served(string ContentType);

/// <summary>A playlist, manifest, init segment or key: made from the timeline, with no read from a disk.</summary>
internal sealed record ServedDocument(string ContentType, ReadOnlyMemory<byte> Body) : Served(ContentType);

/// <summary>A segment, by its position in its track.</summary>
internal sealed record ServedSegment(string ContentType, Track Track, int Position) : Served(ContentType)
{
    /// <summary>The timeline's <see cref="Timeline.Origin"/>.</summary>
    public TimeSpan Origin { get; init; }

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

    public bool Encrypted => !Key.IsEmpty;
}
