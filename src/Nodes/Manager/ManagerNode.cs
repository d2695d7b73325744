using Grpc.Core;
using Rondo.Api.Clusters;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Network;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Manager;

/// <summary>
/// The manager role. It stands by until no other manager leads, and then admits viewers and keeps its directory true to the
/// interface nodes. Its periodic work depends on the number of nodes, of changes and of silent viewers, but not on those who play.
/// </summary>
internal sealed class ManagerNode : ClusterNode
{
    private readonly PeerCalls _peers;
    private readonly PeerHealth _health;
    private readonly ManagerMetrics _metrics;
    private readonly AdmissionService _admissions;

    /// <summary>The rates of links toward viewers, as any map has given them. The first map of a new control may have none.</summary>
    private readonly Dictionary<string, long> _measured = [];
    private volatile LeaderState? _leader;
    private bool _electing;

    public ManagerNode(NodeContext context)
        : base(context)
    {
        _peers = new(context);
        _health = new(context);
        _metrics = new(context);
        _admissions = new(this, _metrics);
    }

    /// <summary>Null while standing by.</summary>
    public LeaderState? Leader => _leader is { Deposed: false } leader ? leader : null;

    /// <summary>A standby is ready too. It is the interface nodes that wait until some manager leads.</summary>
    protected override bool RoleIsReady => Leader is not { Informed: false };

    public AdmissionCoordinator CoordinatorFor(LeaderState leader, string trace = "") =>
        new(new RemoteParties(leader, Context, _peers, _health, leader.Catalog) { Trace = trace }, leader.Directory);

    protected override void BindRole(ServiceBinderBase binder) => Admissions.BindService(binder, _admissions);

    protected override void StartRole()
    {
        FollowMap();
        Context.Maps.Changed += FollowMap;
        Context.Every(Timeouts.HeartbeatPeriod, Tick, Priority.Urgent);
        Context.Every(ManagerMetrics.PublishPeriod, () => _metrics.Publish(Leader));
    }

    protected override void DescribeRole(NodeReport report)
    {
        report.ReachedStorage.Add(_health.ReachedStorage);
        report.Manager = _metrics.Describe(Leader);
    }

    private void FollowMap()
    {
        foreach (var (link, rate) in Context.Map.Cluster.MeasuredLinks)
        {
            _measured[link] = rate;
        }

        Leader?.FollowMap(Context);
    }

    private void Tick()
    {
        if (_leader is { Deposed: true })
        {
            _leader = null;
            Context.Log.SteppedDown();
        }

        if (_leader is { } leader)
        {
            Lead(leader);
        }
        else if (!_electing)
        {
            _electing = true;
            Context.Loop.Start(RunElectionAsync, Priority.Urgent);
        }
    }

    private async Task RunElectionAsync()
    {
        var map = Context.Map;
        var replies = await Task.WhenAll(map.Members(Role.Interface).Select(owner => _peers.CallAsync(
            owner.Name, Timeouts.ManagerCall, (peer, options) => new Owner.OwnerClient(peer).SyncAsync(new(), options))));
        var known = replies
            .Select(reply => reply.Value)
            .OfType<SyncReply>()
            .Select(reply => new KnownLeader(reply.Term.Number, reply.Term.Manager, TimeSpan.FromMilliseconds(reply.SilentMs)));
        _electing = false;
        if (Election.NextTerm(Context.Name, map.Members(Role.Manager).Select(member => member.Name), [.. known]) is { } number)
        {
            var leader = new LeaderState(new() { Number = number, Manager = Context.Name }, Context, _peers, _health, _measured);
            _leader = leader;
            Context.Log.TookCharge(number);
            Lead(leader);
        }
    }

    private void Lead(LeaderState leader)
    {
        var orphans = leader.Directory.ExpireOrphans(Context.Now);
        _health.Probe(Context.Map.Members(Role.Storage), storage => RenewAsync(leader, storage, orphans));

        var owners = leader.Directory.Owners;
        var allowances = leader.Directory.Links.SpareRates(Context.Now, name => owners.GetValueOrDefault(name)?.WantsQuality == true);
        var wanted = leader.Popular.Assign(owners.Values, Context.Spec.Cache.ToPopularityRules(), Context.Now);
        var sends = leader.Directory.Sends;
        sends.Measure(Context.Now);
        var booked = sends.Booked(Context.Now);
        var members = Context.Map.Members(Role.Interface).ToList();
        foreach (var owner in members)
        {
            if (!leader.Syncs.TryGetValue(owner.Name, out var sync))
            {
                sync = new(owner.Name, leader, Context, _peers, _health);
                leader.Syncs.Add(owner.Name, sync);
            }

            var grants = sends.Links.ToDictionary(
                link => link.Name,
                link => link.GrantTo(owner.Name, booked.GetValueOrDefault(link.Name), members.Count, Context.Now).ToRecord());
            sync.SendHeartbeat(wanted[owner.Name], allowances, grants);
        }

        CoordinatorFor(leader).FreeSurplusPlaces(Context.Spec.ToAdmissionRules());
        _admissions.ServeLine(leader);
    }

    /// <summary>The heartbeat to a storage node. It keeps alive the reservations of feeds whose owner has died.</summary>
    private async Task<StatusCode> RenewAsync(LeaderState leader, string storage, IReadOnlyList<ulong> orphans)
    {
        var request = new Reservations { Ids = { orphans }, DeviceGrant = leader.Devices.GrantTo(storage, Context.Now)?.ToRecord() };
        if (leader.Directory.Sends.Links.First(link => link.Name == ViewerTopology.Uplink).Unused is { } unused)
        {
            request.ArchiveAllowance = unused / Context.Map.Members(Role.Storage).Count();
        }

        var reply = await _peers.CallAsync(
            storage, Timeouts.ManagerCall, (peer, options) => new PackStore.PackStoreClient(peer).RenewAsync(request, options));
        if (reply.Value is { } answer)
        {
            leader.Directory.Links.SetDiskBandwidth(storage, answer.Bandwidth);
            leader.Devices.Report(storage, answer.DeviceUse?.ToUse(), Context.Now);
        }

        return reply.Code;
    }
}
