namespace Rondo.Core.Titles;

/// <summary>One ingest of one object. Its bytes never change, so it is safe to cache for ever.</summary>
internal readonly record struct ObjectVersion(string Name, string Version)
{
    public override string ToString() => $"{Name}@{Version}";
}

/// <summary>Names one stored chunk.</summary>
internal readonly record struct ChunkId(ObjectVersion Object, int Strand, int Index);

/// <param name="Start">From the start of the title.</param>
internal sealed record Chapter(TimeSpan Start, string Name);

/// <summary>Says that a title's picture is only a quick one, and how the real one is to be made from the source.</summary>
/// <param name="SourceBytes">The source's length, by which a change of it shows.</param>
/// <param name="Reason">Why the source's picture cannot be copied.</param>
/// <param name="IsSteady">Whether it needs a steady frame rate.</param>
/// <param name="CanSeek">Whether a part of the source can be read without all before it.</param>
internal sealed record Draft(long SourceBytes, string Reason, bool IsSteady, bool CanSeek);

/// <summary>Everything known about an object version but its chunks' bytes: the strands and their playout vectors.</summary>
/// <param name="Origin">The media time at which playback starts. All strands share one timeline.</param>
/// <param name="Strands">Each strand's <see cref="Strand.Id"/> is its position here.</param>
internal sealed record Title(ObjectVersion Id, TimeSpan Origin, IReadOnlyList<Strand> Strands)
{
    /// <summary>What ingest left out or repaired, in sentences.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The name of the ladder that it has or, while it is unfinished, is to get. Empty when that was not recorded.</summary>
    public string Ladder { get; init; } = "";

    /// <summary>Whether it plays, but awaits its full check, its renditions or its real picture.</summary>
    public bool IsUnfinished { get; init; }

    public Draft? Draft { get; init; }

    /// <summary>See <see cref="Edits"/>.</summary>
    public Trim? Trim { get; init; }

    public Poster? Poster { get; init; }

    /// <summary>Set while it is live.</summary>
    public Growth? Growth { get; init; }

    /// <summary>In order of time.</summary>
    public IReadOnlyList<Chapter> Chapters { get; init; } = [];

    /// <summary>Subtitles may outlast the picture, so they do not count.</summary>
    public TimeSpan Duration => Strands.Where(strand => strand.Kind != StrandKind.Text).Max(strand => strand.End) - Origin;

    public long Bytes => Strands.Sum(strand => strand.Bytes);
}
