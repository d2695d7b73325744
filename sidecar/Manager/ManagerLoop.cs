using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Caching;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

/// <summary>Watches for the need to take charge and, once in charge, keeps the directory true to the interface nodes.</summary>
internal sealed class ManagerLoop(
    NodeOptions options,
    MapHolder maps,
    Leadership leadership,
    ShowingCatalog catalog,
    TitleStore titles,
    Peers peers,
    PeerHealth health,
    ManagerRole role,
    NodeClock clock) : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(500);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period, clock.Provider);
        do
        {
            if (leadership.Office is null)
            {
                await ConsiderTakingChargeAsync();
            }

            if (leadership.Office is { } office)
            {
                await KeepOfficeAsync(office);
            }

            role.PublishMetrics();
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private async Task ConsiderTakingChargeAsync()
    {
        var map = maps.Map;
        var replies = (await Task.WhenAll(map.Members(Role.Interface).Select(home => AskAsync(home.Name, new()))))
            .OfType<SyncReply>().ToArray();
        Allegiance[] homes = [.. replies.Select(
            reply => new Allegiance(reply.Term.Number, reply.Term.Manager, TimeSpan.FromMilliseconds(reply.SilentMs)))];
        if (Succession.NextTerm(options.Name, map.Members(Role.Manager).Select(member => member.Name), homes) is { } number)
        {
            leadership.TakeCharge(new() { Number = number, Manager = options.Name }, Network());
        }
    }

    private async Task KeepOfficeAsync(Office office)
    {
        var (map, directory) = (maps.Map, office.Directory);
        Reservations orphans;
        ILookup<string, ObjectVersion> wanted;
        lock (directory.Gate)
        {
            if (!ReferenceEquals(office.Network.Cluster, map.Cluster))
            {
                directory.Reroute((office.Network = Network()).Plan(), clock.Now);
            }

            foreach (var gone in directory.Homes.Where(home => map.Member(home.Name) is null).ToArray())
            {
                directory.Lose(gone.Name, clock.Now);
            }

            orphans = new() { Ids = { directory.TendOrphans(clock.Now) } };
            wanted = office.Popular.Assign(directory.Homes, Popularity(), clock.Now);
        }

        health.ForgetAllBut(map);
        health.Probe(map.Members(Role.Storage), async storage =>
            await peers.Storage(storage.Name).RenewAsync(orphans, deadline: clock.After(Patience.Party)));
        await Task.WhenAll(map.Members(Role.Interface).Select(home => SyncAsync(office, home.Name, wanted[home.Name])));
        office.Informed = true;
    }

    private async Task SyncAsync(Office office, string home, IEnumerable<ObjectVersion> wanted)
    {
        var (directory, askedAt) = (office.Directory, clock.Now);
        bool known;
        lock (directory.Gate)
        {
            known = directory.Homes.Any(state => state.Name == home);
        }

        var cache = known ? new SyncRequest.Types.CacheOrder { Titles = { wanted.Select(title => title.ToRecord()) } } : null;
        var reply = await AskAsync(home, new() { Term = office.Term, Cache = cache });
        if (reply is not null && reply.Term.Outranks(office.Term))
        {
            leadership.StepDown(office);
            return;
        }

        var feeds = await ResolveAsync(reply?.Feeds ?? [], record => record.ToFeedAsync(catalog, askedAt));
        var cached = reply?.Cached.Select(title => title.ToVersion()).ToHashSet() ?? [];
        var inherited = known ? [] : await ResolveAsync(
            cached.Select(id => StoredTitle.Find(maps.Map, id)).OfType<StoredTitle>(), stored => titles.GetAsync(stored.Label));
        lock (directory.Gate)
        {
            if (reply is null)
            {
                directory.Lose(home, clock.Now);
                return;
            }

            directory.Sync(new HomeState(home, reply.Incarnation, reply.Open, reply.Share, cached),
                feeds, health.Failed, askedAt, clock.Now);
            inherited.ForEach(title => office.Popular.Inherit(title, home, Popularity(), clock.Now));
        }
    }

    /// <summary>Leaves out what was deleted since the report was made.</summary>
    private static async Task<List<TResult>> ResolveAsync<T, TResult>(IEnumerable<T> items, Func<T, ValueTask<TResult>> resolve)
    {
        var results = new List<TResult>();
        foreach (var item in items)
        {
            try
            {
                results.Add(await resolve(item));
            }
            catch (ViewerException)
            {
            }
        }

        return results;
    }

    private async Task<SyncReply?> AskAsync(string home, SyncRequest request)
    {
        try
        {
            return await peers.Home(home).SyncAsync(request, deadline: clock.After(Patience.Party));
        }
        catch (RpcException)
        {
            return null;
        }
    }

    private NetworkSettings Network() => new(maps.Spec.Network, maps.Map.Cluster);

    private PopularityRules Popularity() => maps.Spec.Cache.ToPopularityRules();
}
