using Rondo.Core.Admission;
using Rondo.Core.Streams;

namespace Rondo.Core.Viewers;

/// <summary>What an interface node has promised one feed. The node derives from it to add the reads that are under way.</summary>
internal class OwnedFeed(Feed feed)
{
    public Feed Feed { get; set; } = feed;

    public Dictionary<ulong, Viewer> Viewers { get; } = [];

    /// <summary>Until this time, on the node's clock, every chunk is kept so that a follower can start at once.</summary>
    public TimeSpan JoinableUntil { get; set; }

    /// <summary>The lag that <see cref="Buffers"/> is sized for.</summary>
    public TimeSpan BufferedLag { get; set; }

    public InterfaceLoad Buffers { get; set; }

    /// <summary>The storage nodes whose leases it renews.</summary>
    public IReadOnlyList<string> Leases => Feed.Cached ? [] : Placed.Nodes;

    public PlacedTimeline Placed => Feed.Schedule.Placed;

    public TimeSpan GreatestLag => Viewers.Count == 0 ? TimeSpan.Zero : Viewers.Values.Max(viewer => viewer.Session.Lag);

    /// <summary>Called when its viewer has jumped, so that what was read ahead is of no use.</summary>
    public virtual void DropChunks()
    {
    }
}
