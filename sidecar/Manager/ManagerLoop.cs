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
    TimelineCatalog catalog,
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
            if (leadership.LeaderState is null)
            {
                await ConsiderTakingChargeAsync();
            }

            if (leadership.LeaderState is { } leader)
            {
                await LeadAsync(leader);
            }

            role.PublishMetrics();
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private async Task ConsiderTakingChargeAsync()
    {
        var map = maps.Map;
        var replies = (await Task.WhenAll(map.Members(Role.Interface).Select(owner => AskAsync(owner.Name, new()))))
            .OfType<SyncReply>().ToArray();
        KnownLeader[] owners = [.. replies.Select(
            reply => new KnownLeader(reply.Term.Number, reply.Term.Manager, TimeSpan.FromMilliseconds(reply.SilentMs)))];
        if (Election.NextTerm(options.Name, map.Members(Role.Manager).Select(member => member.Name), owners) is { } number)
        {
            leadership.TakeCharge(new() { Number = number, Manager = options.Name }, Network());
        }
    }

    private async Task LeadAsync(LeaderState leader)
    {
        var map = maps.Map;
        var directory = leader.Directory;
        Reservations orphans;
        ILookup<string, ObjectVersion> wanted;
        lock (directory.Gate)
        {
            if (!ReferenceEquals(leader.Network.Cluster, map.Cluster))
            {
                directory.Reroute((leader.Network = Network()).Plan(), clock.Now);
            }

            foreach (var gone in directory.Owners.Where(owner => map.Member(owner.Name) is null).ToArray())
            {
                directory.Lose(gone.Name, clock.Now);
            }

            orphans = new() { Ids = { directory.TendOrphans(clock.Now) } };
            wanted = leader.Popular.Assign(directory.Owners, Popularity(), clock.Now);
        }

        health.ForgetAllBut(map);
        health.Probe(map.Members(Role.Storage), async storage =>
            await peers.Storage(storage.Name).RenewAsync(orphans, deadline: clock.After(Timeouts.Party)));
        await Task.WhenAll(map.Members(Role.Interface).Select(owner => SyncAsync(leader, owner.Name, wanted[owner.Name])));
        leader.Informed = true;
    }

    private async Task SyncAsync(LeaderState leader, string owner, IEnumerable<ObjectVersion> wanted)
    {
        var directory = leader.Directory;
        var askedAt = clock.Now;
        bool known;
        lock (directory.Gate)
        {
            known = directory.Owners.Any(state => state.Name == owner);
        }

        var cache = known ? new SyncRequest.Types.CacheOrder { Titles = { wanted.Select(title => title.ToRecord()) } } : null;
        var reply = await AskAsync(owner, new() { Term = leader.Term, Cache = cache });
        if (reply is not null && reply.Term.Outranks(leader.Term))
        {
            leadership.StepDown(leader);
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
                directory.Lose(owner, clock.Now);
                return;
            }

            directory.Sync(new OwnerState(owner, reply.Incarnation, reply.Open, reply.Share, cached),
                feeds, health.Failed, askedAt, clock.Now);
            inherited.ForEach(title => leader.Popular.Inherit(title, owner, Popularity(), clock.Now));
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

    private async Task<SyncReply?> AskAsync(string owner, SyncRequest request)
    {
        try
        {
            return await peers.Owner(owner).SyncAsync(request, deadline: clock.After(Timeouts.Party));
        }
        catch (RpcException)
        {
            return null;
        }
    }

    private NetworkSettings Network() => new(maps.Spec.Network, maps.Map.Cluster);

    private PopularityRules Popularity() => maps.Spec.Cache.ToPopularityRules();
}
