using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Nodes;

/// <summary>A manager: it takes charge when the office is vacant, keeps the directory true to the owners, and admits.</summary>
internal sealed class ManagerNode(string name, SimulatedCluster cluster, ClusterMap map) : SimulatedNode(name, cluster, map)
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(500);

    private readonly Dictionary<(string Name, bool New), Task> _lastInLine = [];
    private bool _busy;

    /// <summary>Null while standing by.</summary>
    public LeaderState? LeaderState { get; private set; }

    public override void Begin() => Every(Period, async () =>
    {
        if (!_busy)
        {
            _busy = true;
            LeaderState ??= await TryTakeChargeAsync();
            await (LeaderState is { } leader ? KeepAsync(leader) : Task.CompletedTask);
            _busy = false;
        }
    });

    public void StepDown(LeaderState leader) => LeaderState = LeaderState == leader ? null : LeaderState;

    /// <summary>One at a time for each object. Null when this manager cannot decide.</summary>
    public Task<AdmissionResult?> AdmitAsync(AdmissionRequest request)
    {
        var line = (Library.NameOf(request.Schedule.Placed), request.Arrival == Arrival.New);
        var decision = DecideAsync(_lastInLine.GetValueOrDefault(line, Task.CompletedTask), request);
        _lastInLine[line] = decision;
        return decision;
    }

    private async Task<AdmissionResult?> DecideAsync(Task turn, AdmissionRequest request)
    {
        await turn;
        if (LeaderState is not { Informed: true } leader || Cluster.Library.Refresh(Map, request.Schedule.Placed) is not { } placed)
        {
            return null;
        }

        var result = await new AdmissionCoordinator(leader, leader.Directory)
            .AdmitAsync(request with { Schedule = request.Schedule with { Placed = placed } }, Cluster.Spec.ToAdmissionRules());
        foreach (var title in result.Refusal is null && request.Arrival == Arrival.New ? placed.Titles : [])
        {
            leader.Popular.Record(title, Time.Now);
        }

        return result;
    }

    private async Task<LeaderState?> TryTakeChargeAsync()
    {
        var owners = await Task.WhenAll(
            Map.Members(Role.Interface)
                .Select(owner => Wire.AskAsync(this, owner.Name, Timeouts.Party, (OwnerNode node) => node.KnownLeader)));
        var managers = Map.Members(Role.Manager).Select(member => member.Name);
        return Election.NextTerm(Name, managers, [.. owners.Where(owner => owner.Came).Select(owner => owner.Value)]) is { } number
            ? new(this, new() { Number = number, Manager = Name })
            : null;
    }

    private async Task KeepAsync(LeaderState leader)
    {
        var directory = leader.Directory;
        if (!ReferenceEquals(leader.RoutedFor, Map.Cluster))
        {
            directory.Reroute(Cluster.PlanOf((leader.RoutedFor = Map.Cluster).Members), Time.Now);
        }

        var orphans = directory.TendOrphans(Time.Now);
        var wanted = leader.Popular.Assign(directory.Owners, Cluster.Spec.Cache.ToPopularityRules(), Time.Now);
        ProbeStorage(async storage =>
            (await Wire.AskAsync(this, storage, Timeouts.Party, (StorageNode node) => node.Renew(orphans))).Came);
        await Task.WhenAll(Map.Members(Role.Interface).Select(owner => SyncAsync(leader, owner.Name, [.. wanted[owner.Name]])));
        leader.Informed = true;
    }

    private async Task SyncAsync(LeaderState leader, string owner, ObjectVersion[] wanted)
    {
        var askedAt = Time.Now;
        var known = leader.Directory.Owners.Any(state => state.Name == owner);
        var answer = await Wire.AskAsync(this, owner, Timeouts.Party, (OwnerNode node) =>
            node.Obeys(leader.Term) ? (node.Report(known ? wanted : null), node.Map) : default);
        if (!answer.Came)
        {
            leader.Directory.Lose(owner, Time.Now);
        }
        else if (answer.Value is ({ } report, var map))
        {
            leader.Directory.Sync(report.State, map.Number == Map.Number
                ? report.Feeds
                : Resolve(report.Feeds), Failed, askedAt, Time.Now);
            foreach (var title in report.State.Cached.Where(_ => !known))
            {
                leader.Popular.Inherit(Cluster.Library.Titles[title], owner, Cluster.Spec.Cache.ToPopularityRules(), Time.Now);
            }
        }
        else
        {
            StepDown(leader);
        }
    }

    /// <summary>The feeds as this node's map has them, without those whose titles it lacks.</summary>
    private List<FeedReport> Resolve(List<FeedReport> feeds) =>
    [
        .. from reported in feeds
           let placed = Cluster.Library.Refresh(Map, reported.Feed.Schedule.Placed)
           where placed is not null
           select reported with { Feed = reported.Feed.Of(placed) },
    ];
}
