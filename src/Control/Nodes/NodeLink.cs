using Rondo.Protocol;

namespace Rondo.Control.Nodes;

/// <summary>How long a node has been unable to work.</summary>
internal enum Presence
{
    /// <summary>It is ready, or has only just stopped being so.</summary>
    Present,

    /// <summary>Nothing new is placed on it.</summary>
    Away,

    /// <summary>Its copies are rebuilt on the others.</summary>
    Lost,
}

/// <summary>What the driver knows about one node, and what it has yet to tell it.</summary>
internal sealed class NodeLink(Member member, DateTimeOffset added)
{
    /// <summary>How long work waits for a node that was ready, or was added to a running cluster, before it goes around.</summary>
    private static readonly TimeSpan AwayAfter = TimeSpan.FromSeconds(5);

    /// <summary>The same for a cluster's first nodes. They start at different times, and may hold data that an object can adopt.</summary>
    private static readonly TimeSpan FirstStart = TimeSpan.FromMinutes(2);

    private DateTimeOffset _lastReady = added;

    public Member Member { get; set; } = member;

    public string Name => Member.Name;

    public Role Role => Member.Role;

    /// <summary>Null while the node does not answer.</summary>
    public NodeReport? Report { get; set; }

    public bool Answers => Report is not null;

    public bool Ready => Report?.Ready == true;

    /// <summary>When the first report came that said so, while it is ready.</summary>
    public DateTimeOffset ReadySince { get; set; }

    /// <summary>Whether this storage node is ready, and <see cref="StorageReach">viewers can use it</see>.</summary>
    public bool Serves { get => field && Ready; set; }

    public bool EverAnswered { get; set; }

    /// <summary>Whether it was a member when the driver started, and has not been ready since.</summary>
    public bool IsStarting { get; set; }

    public Presence Presence { get; private set; }

    /// <summary>Why the last call to it failed; null while it answers.</summary>
    public string? Trouble { get; set; }

    /// <summary>When the node last answered, or else when it became a member.</summary>
    public DateTimeOffset LastHeard { get; set; } = added;

    /// <summary>When the poll began that brought the report and the list of packs.</summary>
    public DateTimeOffset PolledAt { get; set; }

    public DateTimeOffset NextPoll { get; set; }

    /// <summary>Whether a visit is under way. Each node has its own, so a frozen node delays no other.</summary>
    public bool Busy { get; set; }

    /// <summary>The last of this driver's maps that the node took; 0 when it may hold anything.</summary>
    public long HeldMap { get; set; }

    /// <summary>Which of this driver's maps the node held when it made its report; 0 for none of them.</summary>
    public long ReportedMap { get; set; }

    /// <summary>The revision of the last list of packs; 0 asks for a full list.</summary>
    public ulong Revision { get; set; }

    /// <summary>Orders are dropped when the node stops answering. When it is back, they are worked out again from its packs.</summary>
    public HashSet<DeleteRequest> Deletes { get; } = [];

    public Dictionary<string, RebuildRequest> Rebuilds { get; } = [];

    public HashSet<VersionRef> TitlesWanted { get; } = [];

    public bool HasOrders => Deletes.Count + Rebuilds.Count + TitlesWanted.Count > 0;

    public bool SilentFor(TimeSpan timeout, DateTimeOffset now) => !Answers && now - LastHeard >= timeout;

    public DateTimeOffset LostAt(TimeSpan rebuildAfter) => _lastReady + rebuildAfter;

    /// <returns>Whether <see cref="Presence"/> has changed.</returns>
    public bool UpdatePresence(TimeSpan rebuildAfter, DateTimeOffset now)
    {
        if (Ready)
        {
            _lastReady = now;
            IsStarting = false;
        }

        var before = Presence;
        if (now - _lastReady < (IsStarting ? FirstStart : AwayAfter))
        {
            Presence = Presence.Present;
        }
        else
        {
            Presence = now < LostAt(rebuildAfter) ? Presence.Away : Presence.Lost;
        }

        return Presence != before;
    }

    public void DropOrders()
    {
        Deletes.Clear();
        Rebuilds.Clear();
        TitlesWanted.Clear();
    }
}
