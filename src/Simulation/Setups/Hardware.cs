using Rondo.Api.Clusters;
using Rondo.Core.Scheduling.Rating;
using Rondo.Core.Titles;
using Rondo.Nodes.Storage;
using Rondo.Protocol;
using Rondo.Simulation.Reports;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Setups;

/// <summary>A device that the cluster is told nothing about, and twice the viewers that it can sustain.</summary>
/// <param name="Nodes">How many storage nodes read from it.</param>
internal sealed record Hardware(string Name, Func<Random, SimulatedDevice> Make, int Nodes = 1)
{
    private const double BurstBandwidth = 80e6;
    private const double Baseline = 20e6;
    private const int Titles = 100;

    private static readonly TimeSpan Ramp = TimeSpan.FromSeconds(60);

    /// <summary>Time for a node to measure its library, which a real one has while that is ingested.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(15);

    public static Hardware Volume { get; } = new("A volume of 1 ms and 1 GB/s", _ => new NetworkVolume(1e9, TimeSpan.FromMilliseconds(1)));

    public static Hardware Array { get; } = new("An array of 12 hard disks", random => new HardDisks(12, cacheBytes: 0, random));

    public static Hardware Cached { get; } = new("A hard disk with a cache", random => new HardDisks(1, cacheBytes: 256 << 20, random));

    public static Hardware Shared { get; } = Cached with { Name = "The same, under four nodes", Nodes = 4 };

    /// <summary>Its credits last for five minutes at its best, and fill up again in fifteen.</summary>
    public static Hardware Bursting { get; } = new(
        "A volume whose credits run out",
        _ => new NetworkVolume(BurstBandwidth, TimeSpan.FromMilliseconds(1)) { Credits = (Baseline, 300 * (BurstBandwidth - Baseline)) });

    /// <summary>How long the cluster stands before the first viewer comes.</summary>
    public TimeSpan Age { get; init; } = Settling;

    /// <summary>How long the viewers go on playing after the last has come.</summary>
    public TimeSpan Watch { get; init; } = TimeSpan.FromMinutes(10);

    public double Bitrate { get; init; } = 2e6;

    public static Table Compare(Trial trial) => Compare(
        trial,
        Volume with { Bitrate = 8e6, Watch = TimeSpan.FromMinutes(2) },
        Array with { Watch = TimeSpan.FromMinutes(2) },
        Cached,
        Shared,
        Bursting with { Age = EnduranceTrial.Length },
        Bursting with { Name = "The same, in its first minutes" });

    public static Table Compare(Trial trial, params Hardware[] devices) => new(
        "Viewers admitted with no disk figures declared",
        ["Device", "Can sustain", "Came", "Played", "Share", "Stalled", "Queue depth"],
        trial.Each(devices, device => device.Overload(trial)),
        new("Share of what it can sustain", 4));

    private object[] Overload(Trial trial)
    {
        var device = Make(new(trial.Seed));
        device.Users = Nodes;
        var titles = new TitleShape(Bitrate, Ramp + Watch + Ramp) { Sound = 64e3 }.Catalogue(Titles, trial.Seed);
        var spec = Setup.OneDisk(new DiskSpec(), new AdmissionSpec());
        var scenario = new Scenario(
            spec with { Storage = spec.Storage with { Replicas = Nodes }, Layout = new() { Copies = 1 }, Playback = new() }, titles)
        {
            Equip = machine =>
            {
                machine.Device = machine.Role == Role.Storage ? device : null;
                machine.DeviceName = "shared";
            },
        };
        var bound = 1 / titles.Average(stored => ShareOfDevice(stored.Title));
        var cluster = scenario.Start(trial.Seed, trial.Cancel);
        cluster.Time.Run(cluster.Time.Now + Age);
        var crowd = new Crowd(cluster, new((int)(2 * bound), Ramp, scenario.AnyObject()) { Watch = Watch }).Run();
        var depth = cluster.Running<StorageNode>().First().Rating!.Depth;
        return [Name, (int)bound, (int)(2 * bound), crowd.MostPlaying, Math.Round(crowd.MostPlaying / bound, 3), crowd.Stalled, depth];

        double ShareOfDevice(Title title) =>
            title.Strands.Sum(strand => strand.Chunks.Sum(chunk => device.SustainedCost(chunk.Length))) / title.Duration.TotalSeconds;
    }
}
