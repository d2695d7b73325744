using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Nodes;

/// <summary>A manager: it takes charge when the office is vacant, keeps the directory true to the homes, and admits.</summary>
internal sealed class ManagerNode(string name, SimulatedCluster cluster, ClusterMap map) : SimulatedNode(name, cluster, map)
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(500);

    private readonly Dictionary<(string Name, bool New), Task> _lastInLine = [];
    private bool _busy;

    /// <summary>Null while standing by.</summary>
    public Office? Office { get; private set; }

    public override void Begin() => Every(Period, async () =>
    {
        if (!_busy)
        {
            _busy = true;
            Office ??= await TryTakeChargeAsync();
            await (Office is { } office ? KeepAsync(office) : Task.CompletedTask);
            _busy = false;
        }
    });

    public void StepDown(Office office) => Office = Office == office ? null : Office;

    /// <summary>One at a time for each object. Null when this manager cannot decide.</summary>
    public Task<AdmissionResult?> AdmitAsync(AdmissionRequest request)
    {
        var line = (Library.NameOf(request.Schedule.Showing), request.Arrival == Arrival.New);
        var decision = DecideAsync(_lastInLine.GetValueOrDefault(line, Task.CompletedTask), request);
        _lastInLine[line] = decision;
        return decision;
    }

    private async Task<AdmissionResult?> DecideAsync(Task turn, AdmissionRequest request)
    {
        await turn;
        if (Office is not { Informed: true } office || Cluster.Library.Refresh(Map, request.Schedule.Showing) is not { } showing)
        {
            return null;
        }

        var result = await new AdmissionCoordinator(office, office.Directory)
            .AdmitAsync(request with { Schedule = request.Schedule with { Showing = showing } }, Cluster.Spec.ToAdmissionRules());
        foreach (var title in result.Refusal is null && request.Arrival == Arrival.New ? showing.Titles : [])
        {
            office.Popular.Record(title, Time.Now);
        }

        return result;
    }

    private async Task<Office?> TryTakeChargeAsync()
    {
        var homes = await Task.WhenAll(
            Map.Members(Role.Interface)
                .Select(home => Wire.AskAsync(this, home.Name, Patience.Party, (HomeNode node) => node.Allegiance)));
        var managers = Map.Members(Role.Manager).Select(member => member.Name);
        return Succession.NextTerm(Name, managers, [.. homes.Where(home => home.Came).Select(home => home.Value)]) is { } number
            ? new(this, new() { Number = number, Manager = Name })
            : null;
    }

    private async Task KeepAsync(Office office)
    {
        var directory = office.Directory;
        if (!ReferenceEquals(office.RoutedFor, Map.Cluster))
        {
            directory.Reroute(Cluster.PlanOf((office.RoutedFor = Map.Cluster).Members), Time.Now);
        }

        var orphans = directory.TendOrphans(Time.Now);
        var wanted = office.Popular.Assign(directory.Homes, Cluster.Spec.Cache.ToPopularityRules(), Time.Now);
        ProbeStorage(async storage =>
            (await Wire.AskAsync(this, storage, Patience.Party, (StorageNode node) => node.Renew(orphans))).Came);
        await Task.WhenAll(Map.Members(Role.Interface).Select(home => SyncAsync(office, home.Name, [.. wanted[home.Name]])));
        office.Informed = true;
    }

    private async Task SyncAsync(Office office, string home, ObjectVersion[] wanted)
    {
        var (askedAt, known) = (Time.Now, office.Directory.Homes.Any(state => state.Name == home));
        var answer = await Wire.AskAsync(this, home, Patience.Party, (HomeNode node) =>
            node.Obeys(office.Term) ? (node.Report(known ? wanted : null), node.Map) : default);
        if (!answer.Came)
        {
            office.Directory.Lose(home, Time.Now);
        }
        else if (answer.Value is ({ } report, var map))
        {
            office.Directory.Sync(report.State, map.Number == Map.Number
                ? report.Feeds
                : Resolve(report.Feeds), Failed, askedAt, Time.Now);
            foreach (var title in report.State.Cached.Where(_ => !known))
            {
                office.Popular.Inherit(Cluster.Library.Titles[title], home, Cluster.Spec.Cache.ToPopularityRules(), Time.Now);
            }
        }
        else
        {
            StepDown(office);
        }
    }

    /// <summary>The feeds as this node's map has them, without those whose titles it lacks.</summary>
    private List<SeatedFeed> Resolve(List<SeatedFeed> feeds) =>
    [
        .. from seated in feeds
           let showing = Cluster.Library.Refresh(Map, seated.Feed.Schedule.Showing)
           where showing is not null
           select seated with { Feed = seated.Feed.Of(showing) },
    ];
}
