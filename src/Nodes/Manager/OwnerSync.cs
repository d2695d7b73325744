using Rondo.Api.Clusters;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Titles;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Manager;

/// <summary>
/// The leader's heartbeats to one interface node, and the reports that come back. The first report lists every feed, and later ones
/// only what changed. Heartbeats go on while a report is being taken in, however long that takes.
/// </summary>
internal sealed class OwnerSync(string owner, LeaderState leader, NodeContext node, PeerCalls peers, PeerHealth health)
{
    private bool _calling;
    private bool _applying;

    /// <summary>Of the last report that was taken in; 0 when the next must list every feed.</summary>
    private long _revision;

    /// <summary>Counts the times that the node was lost, so that a report from before then can be recognised.</summary>
    private int _losses;

    /// <summary>The node is told what to cache only once the manager knows what it has, or a new manager would empty its cache.</summary>
    private bool _knowsCache;

    private FeedDirectory Directory => leader.Directory;

    /// <summary>Does nothing while the last heartbeat is unanswered.</summary>
    /// <param name="linkAllowances">By interface node. One whose links cannot fill is left out.</param>
    public void SendHeartbeat(
        IEnumerable<ObjectVersion> wanted, IReadOnlyDictionary<string, double> linkAllowances, Dictionary<string, LinkGrantRecord> grants)
    {
        if (_calling)
        {
            return;
        }

        var request = new SyncRequest
        {
            Term = leader.Term,
            HeartbeatOnly = _applying,
            LinkGrants = { grants },
            FearedSpeed = Directory.Speeds.FearedAt(node.Now),
            DeviceGrant = leader.Devices.GrantTo(owner, node.Now)?.ToRecord(),
        };
        if (linkAllowances.TryGetValue(owner, out var allowance))
        {
            request.LinkAllowance = allowance;
        }

        if (_knowsCache)
        {
            request.Cache = new() { Titles = { wanted.Select(title => title.ToRecord()) } };
        }

        if (!_applying)
        {
            request.Incarnation = Directory.Owners.GetValueOrDefault(owner)?.Incarnation ?? 0;
            request.SinceRevision = _revision;
            request.Unconfirmed.AddRange(Directory.BeginSync(owner));
        }

        _calling = true;
        node.Loop.Start(() => CallAsync(request), Priority.Urgent);
    }

    /// <summary>The node does not answer, or has left the cluster. Its feeds become orphans.</summary>
    public void Lose()
    {
        _revision = 0;
        _losses++;
        _knowsCache = false;
        if (Directory.Owners.ContainsKey(owner))
        {
            Directory.Lose(owner, node.Now);
        }

        leader.MarkHeard(owner);
    }

    private async Task CallAsync(SyncRequest request)
    {
        var losses = _losses;
        var askedAt = node.Now;
        var (reply, _) = await peers.CallAsync(
            owner, Timeouts.ManagerCall, (peer, options) => new Owner.OwnerClient(peer).SyncAsync(request, options));
        _calling = false;
        if (reply is null)
        {
            Lose();
            return;
        }

        leader.Devices.Report(owner, reply.DeviceUse?.ToUse(), node.Now);
        Directory.Sends.Report(owner, reply.LinkUses.ToDictionary(use => use.Key, use => use.Value.ToUse()));
        if (reply.Term.Outranks(leader.Term))
        {
            leader.Deposed = true;
        }
        else if (!request.HeartbeatOnly)
        {
            _applying = true;
            node.Loop.Start(() => ApplyAsync(reply, askedAt, losses));
        }
    }

    private async Task ApplyAsync(SyncReply reply, TimeSpan askedAt, int losses)
    {
        var feeds = reply.Feeds
            .Select(record => new FeedReport(record.ToFeed(askedAt), [.. record.Sessions.Select(session => session.ToSession())]))
            .ToList();
        _applying = false;
        if (losses != _losses)
        {
            return;
        }

        var cached = reply.Cached.Select(id => id.ToVersion()).ToHashSet();
        var state = new OwnerState(owner, reply.Incarnation, reply.Open, reply.Share, cached)
        {
            WantsQuality = reply.WantsQuality,
            ServingRefusal = reply.ServingRefusal?.ToRefusal(),
        };
        var isFirst = !Directory.Owners.ContainsKey(owner);
        Directory.Sync(new(state, feeds, reply.Partial ? reply.Ended : null), health.Failed, node.Now);
        Directory.Links.SetFlatRates(owner, reply.FlatRates);
        foreach (var speed in reply.MeasuredSpeeds)
        {
            Directory.Speeds.Note(speed, node.Now);
        }

        _revision = reply.Revision;
        leader.MarkHeard(owner);
        if (isFirst)
        {
            await InheritCacheAsync(state.Cached);
            _knowsCache = losses == _losses;
        }
    }

    private async Task InheritCacheAsync(IEnumerable<ObjectVersion> cached)
    {
        foreach (var id in cached)
        {
            if (await leader.Outlines.SizeOfAsync(id) is { } title)
            {
                leader.Popular.Inherit(title, owner, node.Spec.Cache.ToPopularityRules(), node.Now);
            }
        }
    }
}
