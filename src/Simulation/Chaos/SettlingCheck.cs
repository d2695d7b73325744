using Rondo.Simulation.Nodes;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>Once the faults have ended, the cluster must come to rest with nothing left over, and then play every object.</summary>
internal sealed class SettlingCheck(ChaosRun run, TimeSpan titleLength)
{
    /// <summary>Longer than the driver's longest pause between two tries of an ingest.</summary>
    private static readonly TimeSpan SettlingTimeout = TimeSpan.FromMinutes(6);

    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    private SimulatedCluster Cluster => run.Cluster;

    private VirtualTime Time => Cluster.Time;

    public void Settle()
    {
        var limit = Time.Now + SettlingTimeout;
        while (run.Data.Unsettled().Concat(Leaks()).ToList() is [_, ..] wrong)
        {
            if (Time.Now >= limit)
            {
                throw new ViolationException(Violation.Unsettled, $"{string.Join("; ", wrong)}.");
            }

            Time.Run(Time.Now + (2 * Second));
        }
    }

    private IEnumerable<string> Leaks()
    {
        var leaders = Cluster.Running<ManagerNode>().Where(manager => manager.LeaderState is not null).ToList();
        return
        [
            .. from node in Cluster.Running<StorageNode>() where IsBooked(node.Disk) select $"{node.Name} holds a reservation",
            .. from owner in Cluster.Running<OwnerNode>()
               where owner.Sessions.Reserved != default || owner.Sessions.Feeds.Count > 0 || IsBooked(owner.Cache.Disk)
               select $"{owner.Name} holds a reservation",
            .. from manager in leaders
               let directory = manager.LeaderState!.Directory
               where directory.Feeds.Count > 0 || directory.Links.Loads(Time.Now, windows: 60).Any(link => link.Share != 0)
               select $"{manager.Name} holds a reservation",
            .. leaders.Count == 1 ? Array.Empty<string>() : [$"{leaders.Count} managers are in charge"],
        ];

        bool IsBooked(SimulatedDisk disk) =>
            disk.Controller.ReservedAhead(Time.Now, 60).Any(share => share != 0) || disk.Controller.Streams > 0;
    }

    /// <summary>A cluster that settles by refusing everyone must not pass.</summary>
    public void PlayEverything()
    {
        var players = new List<Player>();
        foreach (var name in run.Declared.Objects.Keys)
        {
            var player = new Player(Cluster, titleLength);
            var tries = 0;
            var admitted = false;
            Time.Start(async () =>
            {
                // The last try comes when the viewers before this one have finished.
                while ((await player.OpenAsync(name, "interface-0")).Refusal is { } refusal)
                {
                    await (++tries <= 10
                        ? Time.DelayAsync(titleLength / 8)
                        : throw new ViolationException(Violation.Unplayable, $"The settled cluster refused {name}: {refusal}."));
                }

                admitted = true;
            });
            Time.Run(Time.Now + SettlingTimeout, () => admitted);
            players.Add(player);
            Time.Run(Time.Now + (2 * Second));
        }

        Settle();
        Time.Run(Time.Now + Second);
        if (players.Find(player => player.Stalled > TimeSpan.Zero || !player.HasEverything) is { } unlucky)
        {
            throw new ViolationException(
                Violation.Unplayable, $"A viewer of the settled cluster started after {unlucky.StartDelay.TotalSeconds:0.00} s "
                + $"and stalled for {unlucky.Stalled.TotalSeconds:0.00} s{(unlucky.HasEverything ? "" : ", and lacks chunks")}.");
        }
    }
}
