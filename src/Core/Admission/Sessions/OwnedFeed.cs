using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Sessions;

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

    /// <summary>The storage nodes whose leases it renews. Those marked true must be sent the schedule again.</summary>
    public Dictionary<string, bool> Leases { get; } = [];

    public PlacedTimeline Placed => Feed.Schedule.Placed;

    public TimeSpan GreatestLag => Viewers.Count == 0 ? TimeSpan.Zero : Viewers.Values.Max(viewer => viewer.Session.Lag);

    /// <returns>False when the feed has no lease on the node.</returns>
    public bool MarkLease(string node, bool resend)
    {
        if (!Leases.ContainsKey(node))
        {
            return false;
        }

        Leases[node] = resend;
        return true;
    }

    public void Lease(bool resend)
    {
        Leases.Clear();
        foreach (var node in Feed.Cached ? [] : Placed.Nodes)
        {
            Leases[node] = resend;
        }
    }
}
