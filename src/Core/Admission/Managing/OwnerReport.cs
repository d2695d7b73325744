using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Core.Viewers;

namespace Rondo.Core.Admission.Managing;

/// <summary>What an interface node says of itself.</summary>
/// <param name="Incarnation">Changes when the process restarts.</param>
/// <param name="Open">Whether it takes new feeds.</param>
/// <param name="Share">How much of its tightest resource is reserved.</param>
internal sealed record OwnerState(string Name, ulong Incarnation, bool Open, double Share, IReadOnlySet<ObjectVersion> Cached)
{
    /// <summary>Whether any of its viewers wants a rendition above the floor.</summary>
    public bool WantsQuality { get; init; }

    /// <summary>Set when it has no serving time left, even for a viewer whose chunks another node would read.</summary>
    public Refusal? ServingRefusal { get; init; }

    /// <summary>Every owner can serve the edge of a live title from memory. It refuses a viewer who is further back.</summary>
    public bool HasCached(TimelineOutline timeline) =>
        timeline.IsLive || (Cached.Count > 0 && timeline.Titles.All(title => Cached.Contains(title.Id)));
}

/// <summary>A feed and its viewers, as its owner reports them.</summary>
internal sealed record FeedReport(FeedOutline Feed, IReadOnlyList<ViewerSession> Sessions);

/// <summary>An interface node's answer to the manager's heartbeat.</summary>
/// <param name="Feeds">The feeds that changed since its last report, or all of them.</param>
/// <param name="Ended">The feeds that ended since then; null when <paramref name="Feeds"/> lists all that it has.</param>
internal sealed record OwnerReport(OwnerState State, IReadOnlyList<FeedReport> Feeds, IReadOnlyList<ulong>? Ended = null);
