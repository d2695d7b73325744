using Rondo.Api.Clusters;
using Rondo.Api.Values;
using Rondo.Nodes.Manager;
using Rondo.Simulation.Reports;
using Rondo.Simulation.Viewers;

namespace Rondo.Simulation.Setups;

/// <summary>Jadav, Srinilta, Choudhary and Berra: 24 storage nodes of 10 MB/s on a mesh, and titles of 1.5 Mb/s.</summary>
internal static class Jadav
{
    private const string Popular = "title-0";

    /// <summary>The Paragon's links as specified, and as the paper measured them.</summary>
    private const long NominalLink = 200_000_000, MeasuredLink = 13_500_000;

    private static readonly DiskSpec Disk = new() { Model = DiskModelName.CloudVolume, Bandwidth = new(10_000_000) };
    private static readonly TitleShape Shape = new(1.5e6, TimeSpan.FromMinutes(3));

    /// <summary>The most streams of a mix in which a share of the requests goes to one of 500 titles.</summary>
    public static Table Popularity(Trial trial, int[] percents)
    {
        var titles = Shape.Catalogue(500, trial.Seed);
        var none = new CacheSpec
        {
            Policy = CachePolicy.None,
            Disk = Disk,
            Memory = new(512 << 20),
            GangWindow = Duration.FromSeconds(0),
        };
        CacheSpec[] ways = [none, none with { Policy = CachePolicy.Disk },
            none with { Policy = CachePolicy.Memory }, none with { GangWindow = Duration.FromSeconds(1.5) }];
        return new(
            "Streams on 6 interface and 24 storage nodes, stripe factor 4",
            ["Requests for one title %", "RDSS", "LDSS", "LMSS", "RDSS with gangs", "Stalled"],
            trial.Each(percents, percent =>
            {
                var results = Array.ConvertAll(ways, cache =>
                {
                    var crowd = Fill(new(SpecOf(6, 4, NominalLink, cache), titles), percent, trial);
                    return (Count: crowd.MostPlaying, crowd.Stalled);
                });
                return (object[])[percent, .. results.Select(result => result.Count), results.Sum(result => result.Stalled)];
            }),
            new("Streams", 1, 2, 3, 4));
    }

    /// <summary>Everyone plays one title, so its stripe is all the disks that they have.</summary>
    public static Table Stripes(Trial trial, int[] stripes)
    {
        var title = Shape.Catalogue(1, trial.Seed);
        return new(
            "Streams of one title on a mesh of 13.5 MB/s links",
            ["Stripe factor", "2 I nodes", "4 I nodes", "6 I nodes", "6 are short of", "Stalled"],
            trial.Each(stripes, stripe =>
            {
                var crowds = Array.ConvertAll([2, 4, 6], owners =>
                    Fill(new(SpecOf(owners, stripe, MeasuredLink, new() { Policy = CachePolicy.None }), title), 100, trial));
                return (object[])[stripe, .. crowds.Select(crowd => crowd.MostPlaying),
                    string.Join(", ", crowds[^1].Refusals.Keys), crowds.Sum(crowd => crowd.Stalled)];
            }),
            new("Streams", 1, 2, 3));
    }

    private static MediaClusterSpec SpecOf(int owners, int stripe, long link, CacheSpec cache) => new()
    {
        Storage = new() { Replicas = 24, Disk = Disk },
        Interface = new() { Replicas = owners, Serving = new() { Buffer = new(4L << 30), Bandwidth = new(60_000_000) } },
        Layout = new() { StripeFactor = stripe, Overlap = 2, Copies = 1 },
        Admission = Setup.Admission,
        Playback = Setup.Playback,
        Cache = cache,
        Network = new() { Topology = NetworkTopology.Mesh, Rows = 6, Columns = 6, LinkBandwidth = new(link) },
    };

    /// <summary>As in the paper, the popular title is known to be so before the count begins.</summary>
    private static Crowd Fill(Scenario scenario, int percent, Trial trial)
    {
        var cluster = scenario.Start(trial.Seed, trial.Cancel);
        var manager = cluster.Running<ManagerNode>().Single();
        var title = scenario.Objects[0].Title;
        for (var start = 0; percent > 0 && start < scenario.Spec.Cache.PopularStreams; start++)
        {
            manager.Leader!.Popular.Record(new(title.Id, title.Bytes), manager.Context.Now);
        }

        cluster.Time.Run(cluster.Time.Now + TimeSpan.FromSeconds(10));
        var audience = new Audience(2400, TimeSpan.FromSeconds(100), (viewer, random) =>
            random.Next(100) < percent ? Popular : $"title-{1 + (viewer % (scenario.Objects.Count - 1))}")
        {
            InTurn = true,
            Watch = TimeSpan.FromSeconds(20),
            Buffer = TimeSpan.FromSeconds(6),
        };
        return new Crowd(cluster, audience).Run();
    }
}
