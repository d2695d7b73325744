using Rondo.Api.Clusters;
using Rondo.Api.Values;
using Rondo.Simulation.Reports;

namespace Rondo.Simulation.Setups;

/// <summary>What every run of a set-up shares.</summary>
internal readonly record struct Trial(int Seed, CancellationToken Cancel = default)
{
    /// <summary>Runs share nothing, so they take all the cores.</summary>
    public TResult[] Each<T, TResult>(IEnumerable<T> cases, Func<T, TResult> run) =>
        [.. cases.AsParallel().AsOrdered().WithCancellation(Cancel).Select(run)];
}

/// <summary>An experiment that has a name.</summary>
internal sealed record Setup(string Name, string Shows, Func<Trial, Table[]> Tables)
{
    public static IReadOnlyList<Setup> All { get; } =
    [
        new("buddhikot", "safe speeds of staggered layouts", _ => [Buddhikot.SafeSpeeds(), Buddhikot.Imbalance()]),
        new("vin", "disk schedulers; worst-case against predictive admission", trial =>
            [Vin.Schedulers(trial), Vin.Admission(trial)]),
        new("neufeld", "the Vector test: example, time, and what it refuses", trial =>
            [Neufeld.Example(), Neufeld.TestTime(), Neufeld.Tightness(trial)]),
        new("policies", "every admission policy as titles get burstier", trial => [Policies.Compare(trial, [1, 2, 3, 4, 6])]),
        new("rangan", "constrained placement, QPMS and statistical admission", trial =>
            [Rangan.Placement(trial), Rangan.Quanta(trial), Rangan.Statistics(trial)]),
        new("jadav", "RDSS, LDSS, LMSS and gangs as one title gets popular", trial =>
            [Jadav.Popularity(trial, [0, 20, 40, 60, 80, 100])]),
        new("stripes", "streams against stripe factor, until the network binds", trial =>
            [Jadav.Stripes(trial, [1, 2, 4, 6, 8, 12, 16, 24])]),
        new("scale", "viewers admitted on 4 to 256 storage nodes", trial =>
            [Scale.Storage(trial, 2, [4, 16, 64, 256]), Scale.Storage(trial, 8, [4, 16, 64, 256])]),
        new("growth", "bytes moved when a storage node is added", trial => [Growth.AddNode(trial, titles: 10_000, [4, 16])]),
        new("hardware", "devices that the cluster is told nothing about", trial => [Hardware.Compare(trial)]),
        new("manager", "the manager's processor time, measured on this machine", trial =>
            [ManagerCost.Measure(trial)]),
    ];

    /// <summary>Stated here, so that the published figures do not move with the defaults.</summary>
    public static AdmissionSpec Admission { get; } = new() { ReadAhead = Duration.FromSeconds(6) };

    public static PlaybackSpec Playback { get; } = new() { MaxStartDelay = Duration.FromSeconds(4) };

    /// <summary>One disk, behind an interface node and links that are never short.</summary>
    public static MediaClusterSpec OneDisk(DiskSpec disk, AdmissionSpec admission) => new()
    {
        Storage = new() { Replicas = 1, Disk = disk },
        Interface = new()
        {
            Replicas = 1,
            Serving = new() { Buffer = new(64L << 30), Bandwidth = new(10_000_000_000), Requests = 1_000_000 },
        },
        Admission = admission,
        Playback = Playback,
        Cache = new() { Policy = CachePolicy.None },
    };

    public Report Run(Trial trial) => new(Name, trial.Seed, Tables(trial));
}
