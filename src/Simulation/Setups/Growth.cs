using Rondo.Api.Clusters;
using Rondo.Control.Objects;
using Rondo.Core.Planning;
using Rondo.Protocol;
using Rondo.Simulation.Chaos;
using Rondo.Simulation.Reports;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Setups;

/// <summary>How many bytes control has the nodes write when one more storage node joins.</summary>
internal static class Growth
{
    /// <summary>Control has nothing left to do once the map has stood still for this many steps.</summary>
    private const int QuietSteps = 3;

    private static readonly TimeSpan Step = TimeSpan.FromSeconds(5);

    /// <summary>Titles differ in size. Few chunks keep the run short, and the share that moves is the same with many.</summary>
    private static readonly double[] Bitrates = [1e6, 2e6, 3e6, 6e6];

    public static Table AddNode(Trial trial, int titles, int[] sizes) => new(
        $"One storage node is added under {titles} titles, with layout.rebalance Automatic",
        ["Nodes before", "Even share, MB", "On the new node, MB", "Written, MB", "Written over the share", "Fullest over the share"],
        trial.Each(sizes, nodes => Run(nodes, titles, trial)));

    private static object[] Run(int nodes, int titles, Trial trial)
    {
        var spec = new MediaClusterSpec
        {
            Storage = new() { Replicas = nodes, Size = new(1L << 40), Disk = new() { Bandwidth = new(200_000_000), Iops = 5000 } },
            Interface = new() { Replicas = 1 },
            Layout = new() { Rebalance = RebalancePolicy.Automatic },
            Cache = new() { Policy = CachePolicy.None },
        };
        var members = SimulatedCluster.MembersOf(RolePlan.For(nodes + 1, 1, 1));
        var cluster = new SimulatedCluster(spec, members, trial.Seed, noisy: false, trial.Cancel);
        var volumes = members.Where(member => member.Role == Role.Storage).Select(member => cluster.MachineOf(member).Volume).ToList();
        var added = members[nodes];
        var declared = new Declarations(spec, [.. members.Where(member => member != added)], cluster.Time);
        Stock(cluster, declared, titles);
        declared.Members.ForEach(cluster.Boot);
        cluster.Boot(added);
        var control = new SimulatedControl(cluster, declared, new SimulatedIngests(cluster, ShapeOf(0)), cluster.NewClock(), _ => { });
        Settle(cluster, control);

        var before = volumes.Sum(volume => volume.StoredBytes);
        declared.Members.Insert(nodes, added);
        Settle(cluster, control);

        var held = volumes.ConvertAll(volume => (double)volume.Packs.Values.Sum(pack => pack.Bytes));
        var share = held.Average();
        var written = volumes.Sum(volume => volume.StoredBytes) - before;
        return [nodes, Megabytes(share), Megabytes(held[^1]), Megabytes(written), InShares(written), InShares(held.Max())];

        double InShares(double bytes) => Math.Round(bytes / share, 2);
    }

    private static long Megabytes(double bytes) => (long)(bytes / 1e6);

    private static TitleShape ShapeOf(int pick) => new(Bitrates[pick], TimeSpan.FromSeconds(32));

    /// <summary>Puts the packs where ingests would have left them. Control adopts them.</summary>
    private static void Stock(SimulatedCluster cluster, Declarations declared, int titles)
    {
        var sites = declared.Members.Where(member => member.Role == Role.Storage).Select(member => new StorageSite(member.Name)).ToList();
        for (var ordinal = 0; ordinal < titles; ordinal++)
        {
            var name = $"title-{ordinal}";
            declared.Create(name);
            var desired = DesiredState.Of(declared.Objects[name], declared.Spec.Layout, clusterRebalance: null);
            var title = ShapeOf(cluster.Random.Next(Bitrates.Length)).Generate(new(name, "1"), cluster.Random);
            var placement = Placer.Place(sites, desired.Layout, ordinal);
            var label = new PackLabel { Id = title.Id.ToRecord(), Fingerprint = desired.Fingerprint, Placement = placement.ToRecord() };
            var record = title.ToRecord();
            foreach (var node in placement.Nodes)
            {
                cluster.Machines[node].Volume.Store(node, label, title, record);
            }
        }
    }

    private static void Settle(SimulatedCluster cluster, SimulatedControl control)
    {
        var quiet = 0;
        var map = 0L;
        while (quiet < QuietSteps)
        {
            cluster.Time.Run(cluster.Time.Now + Step);
            var seen = control.Observe();
            quiet = seen is { Ready: true, DataWhole: true } && seen.MapNumber == map ? quiet + 1 : 0;
            map = seen.MapNumber;
        }
    }
}
