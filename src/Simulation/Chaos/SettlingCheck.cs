using Rondo.Api.Clusters;
using Rondo.Core.Scheduling;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Manager;
using Rondo.Nodes.Storage;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>Once the faults have ended, the cluster must come to rest with nothing left over, and then play every object.</summary>
internal sealed class SettlingCheck(ChaosRun run)
{
    private const int MaxTries = 10;
    private const int SecondsLookedAhead = 60;

    /// <summary>Longer than the driver's longest pause between two tries of an ingest.</summary>
    private static readonly TimeSpan SettlingTimeout = TimeSpan.FromMinutes(6);

    private static readonly TimeSpan Step = TimeSpan.FromSeconds(2);

    /// <summary>Long enough for an edit to reach every node, and for several heartbeats after that.</summary>
    private static readonly TimeSpan QuietPeriod = TimeSpan.FromSeconds(3);

    private SimulatedCluster Cluster => run.Cluster;

    private VirtualTime Time => Cluster.Time;

    private IEnumerable<LeaderState> Leaders => Cluster.Running<ManagerNode>().Select(manager => manager.Leader).OfType<LeaderState>();

    public void Settle()
    {
        var limit = Time.Now + SettlingTimeout;
        var wrong = run.Data.Unsettled().Concat(Leaks()).Concat(run.Archive?.Unsettled() ?? []).Concat(run.Live?.Unsettled() ?? []);
        while (wrong.Any())
        {
            if (Time.Now >= limit)
            {
                throw new ViolationException(Violation.Unsettled, $"{string.Join("; ", wrong)}.");
            }

            RemoveUnclaimed(isOverdue: limit - Time.Now < SettlingTimeout / 2);
            Time.Run(Time.Now + Step);
        }
    }

    /// <summary>A cluster that settles by refusing everyone must not pass.</summary>
    public void PlayEverything()
    {
        var layouts = Layouts();
        var players = run.Declared.Objects.Keys.ToList().ConvertAll(Admit);
        CheckNothingIsRedone(layouts);
        Settle();

        // The session of a forwarded viewer ends while its last chunk is still on the uplink.
        Time.Run(Time.Now + QuietPeriod, () => players.TrueForAll(player => player.Playhead.HasEverything));
        if (players.Find(player => player.Stalled > TimeSpan.Zero || !player.Playhead.HasEverything) is { } unlucky)
        {
            var lacks = unlucky.Playhead.HasEverything ? "" : ", and lacks chunks";
            throw new ViolationException(
                Violation.Unplayable,
                $"In the settled cluster a viewer of {unlucky.Placed.Key.Name}, admitted at {unlucky.AdmittedAt.TotalSeconds:0.00} s, "
                + $"stalled for {unlucky.Stalled.TotalSeconds:0.00} s{lacks}.");
        }
    }

    private static bool IsBooked(DiskController? disk, TimeSpan now)
    {
        disk?.Audit();
        return disk is not null && (disk.ReservedAhead(now, SecondsLookedAhead).Any(share => share != 0) || disk.Streams > 0);
    }

    /// <summary>
    /// With no status, no node in reach and a clock that is behind, a deletion cannot tell the object's data from that of a later one.
    /// That is rightly kept and listed, so it is removed as an administrator would.
    /// </summary>
    private void RemoveUnclaimed(bool isOverdue)
    {
        var unclaimed = isOverdue && run.Faults.HasSteppedControl ? run.Control.Observe().Unclaimed : [];
        foreach (var name in unclaimed.Where(name => !run.Declared.Objects.ContainsKey(name)))
        {
            run.Record("Unclaimed data removed after a clock step", name);
            run.Declared.Create(name);
            run.Declared.Delete(name);
        }
    }

    private Player Admit(string name)
    {
        // It declares its speed, or its reservation might rightly change once that has been measured.
        var player = new Player(Cluster, buffer: ChaosShape.Titles.Length / 2) { Reports = true };
        var admitted = false;
        Time.Start(async () =>
        {
            for (var tries = 1; !admitted; tries++)
            {
                var refusal = (await player.OpenAsync(name, "interface-0")).Refusal;
                if (refusal is not null && tries > MaxTries)
                {
                    throw new ViolationException(Violation.Unplayable, $"The settled cluster refused {name}: {refusal}.");
                }

                // By the last try, the viewers before this one have finished.
                await Time.DelayAsync(refusal is null ? Step : ChaosShape.Titles.Length / (MaxTries - 2));
                admitted = refusal is null;
            }
        });
        Time.Run(Time.Now + SettlingTimeout, () => admitted);
        return player;
    }

    /// <summary>
    /// Viewers who only play on must cost no timeline and no booking, however small the caches, even through an edit of the spec.
    /// </summary>
    /// <param name="layouts">Those that the titles had before the viewers came.</param>
    private void CheckNothingIsRedone(HashSet<(string Name, int? Generation)> layouts)
    {
        long Bookings() => Leaders.Sum(leader => leader.Directory.Links.Bookings);

        var bookings = Bookings();
        var uncached = Cluster.Spec.Cache.Policy == CachePolicy.None ? Cluster.Running<InterfaceNode>() : [];
        var built = uncached.ToDictionary(node => node, node => node.Catalog.Built);
        run.Edits.EditSpec();
        Time.Run(Time.Now + QuietPeriod);
        if (!layouts.SetEquals(Layouts()))
        {
            // A title that was recalled for these viewers may then be restriped, and their streams rightly follow it.
            run.Count("Quiet periods with a restripe");
            return;
        }

        if (Bookings() != bookings)
        {
            throw new ViolationException(
                Violation.Churning, $"The manager booked links {Bookings() - bookings} times with nobody arriving.");
        }

        // A node that only forwards may have forgotten its viewers, and one with a cache builds the titles that it copies.
        var remembersAll = run.Limits.RememberedViewers >= run.Declared.Objects.Count;
        foreach (var (node, before) in built.Where(pair => remembersAll && pair.Key.Catalog.Built != pair.Value))
        {
            throw new ViolationException(
                Violation.Churning, $"{node.Context.Name} built {node.Catalog.Built - before} timelines with nobody arriving.");
        }
    }

    private HashSet<(string Name, int? Generation)> Layouts() =>
    [
        .. Cluster.Running<InterfaceNode>()
            .SelectMany(node => node.Context.Map.Objects.Values)
            .Select(entry => (entry.Name, entry.Current?.Generation)),
    ];

    private IEnumerable<string> Leaks()
    {
        foreach (var node in Cluster.Running<StorageNode>())
        {
            if (IsBooked(node.Store.Engine.Controller, node.Context.Now))
            {
                yield return $"{node.Context.Name} holds a reservation";
            }

            if (node.Context.Buffers.RentedBytes != 0)
            {
                yield return $"{node.Context.Name} holds a buffer";
            }
        }

        foreach (var node in Cluster.Running<InterfaceNode>())
        {
            if (node.Feeds.Reserved != default || node.Feeds.Running.Count > 0 || IsBooked(node.CacheDisk.Controller, node.Context.Now))
            {
                yield return $"{node.Context.Name} holds a reservation";
            }

            if (node.Context.Buffers.RentedBytes > node.Metrics.CacheMemoryBytes.Value)
            {
                yield return $"{node.Context.Name} holds a buffer outside its cache";
            }
        }

        foreach (var manager in Cluster.Running<ManagerNode>())
        {
            var directory = manager.Leader?.Directory;
            var loads = directory?.Links.Loads(manager.Context.Now, SecondsLookedAhead) ?? [];
            if (directory?.Feeds.Count > 0 || loads.Any(link => link.Share != 0))
            {
                yield return $"{manager.Context.Name} holds a reservation";
            }
        }

        if (Leaders.Count() != 1)
        {
            yield return $"{Leaders.Count()} managers are in charge";
        }
    }
}
