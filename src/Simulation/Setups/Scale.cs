using Rondo.Api.Clusters;
using Rondo.Simulation.Reports;
using Rondo.Simulation.Viewers;

namespace Rondo.Simulation.Setups;

/// <summary>Whether a large cluster fills its disks as well as a small one.</summary>
internal static class Scale
{
    private const double Overload = 1.25;
    private const int TitlesForEachNode = 4;

    /// <summary>The layout is the default one. No cache or gang spares the disks, and interface nodes are never short.</summary>
    public static MediaClusterSpec SpecOf(int nodes) => new()
    {
        Storage = new() { Replicas = nodes, Disk = Policies.Disk },
        Interface = new() { Replicas = Math.Max(2, nodes / 8), Serving = new() { Buffer = new(16L << 30) } },
        Admission = Setup.Admission,
        Playback = Setup.Playback,
        Cache = new() { Policy = CachePolicy.None },
    };

    public static Table Storage(Trial trial, int megabits, int[] sizes) => new(
        $"Viewers of {megabits} Mb/s admitted, as a share of the summed disk bound",
        ["Storage nodes", "Disk bound", "Came", "Admitted", "Share", "Stalled"],
        trial.Each(sizes, nodes =>
        {
            var shape = new TitleShape(megabits * 1e6, TimeSpan.FromMinutes(4)) { Burst = 2 };
            var scenario = new Scenario(SpecOf(nodes), shape.Catalogue(TitlesForEachNode * nodes, trial.Seed));
            var bound = scenario.DiskBound();
            var audience = new Audience((int)(Overload * bound), TimeSpan.FromSeconds(30), scenario.AnyObject())
            {
                Watch = TimeSpan.FromSeconds(14),
                Buffer = TimeSpan.FromSeconds(10),
            };
            var crowd = scenario.Play(audience, trial.Seed, trial.Cancel);
            return new object[]
            {
                nodes,
                (int)bound,
                audience.Viewers,
                crowd.Players.Count,
                Math.Round(crowd.Players.Count / bound, 3),
                crowd.Stalled,
            };
        }),
        new("Share of the bound", 4) { Logarithmic = true });
}
