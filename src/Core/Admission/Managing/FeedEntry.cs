using Rondo.Core.Network;
using Rondo.Core.Viewers;

namespace Rondo.Core.Admission.Managing;

/// <summary>The manager's record of a feed.</summary>
internal sealed class FeedEntry(FeedOutline feed, string owner, Traffic? traffic)
{
    public FeedOutline Feed => feed;

    public string Owner => owner;

    /// <summary>Null when the feed crosses no link.</summary>
    public Traffic? Traffic => traffic;

    public Dictionary<ulong, ViewerSession> Sessions { get; } = [];

    /// <summary>When its owner was found dead. The reservation is then kept for a while, for its viewers to claim.</summary>
    public TimeSpan? OrphanedAt { get; set; }

    /// <summary>The feed that took its place on another owner.</summary>
    public FeedEntry? Successor { get; set; }

    /// <summary>Its place in the directory's list of feeds, which is in order of arrival.</summary>
    public LinkedListNode<FeedEntry> Arrival => field ??= new(this);
}
