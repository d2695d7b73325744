using Rondo.Core.Scheduling.Models;

namespace Rondo.Simulation.World;

/// <summary>Hardware that a node is told nothing about. Several machines may be given the same one.</summary>
internal abstract class SimulatedDevice
{
    /// <summary>Whether it names itself as a cloud volume.</summary>
    public virtual bool MayHaveCredits => false;

    /// <summary>How many machines keep about as many bytes on it each.</summary>
    public int Users { get; set; } = 1;

    /// <summary>The seconds that a read takes of it when it is kept as busy as it can be, for good.</summary>
    public abstract double SustainedCost(int bytes);

    /// <param name="workingSet">How many bytes the reads are spread over.</param>
    /// <returns>When the read ends.</returns>
    public abstract TimeSpan Read(TimeSpan now, int bytes, long workingSet);
}

/// <summary>Disks of 7200 rpm, each with a queue of its own. A read falls on any one of them.</summary>
/// <param name="cacheBytes">How much the drives' caches hold together.</param>
internal sealed class HardDisks(int count, long cacheBytes, Random random) : SimulatedDevice
{
    public static readonly RatedDisk One = new(RotatingDisk.Of7200Rpm.Bandwidth, RotatingDisk.Of7200Rpm.Iops);

    private static readonly RatedDisk Cache = new(Bandwidth: 550e6, Iops: 10_000);

    private readonly Pipe[] _disks = [.. Enumerable.Range(0, count).Select(_ => new Pipe())];

    public override double SustainedCost(int bytes) => One.Cost(bytes) / count;

    public override TimeSpan Read(TimeSpan now, int bytes, long workingSet)
    {
        var isCached = random.NextDouble() * workingSet < cacheBytes;
        return _disks[random.Next(count)].Pass(now, (isCached ? Cache : One).Cost(bytes));
    }
}

/// <summary>A volume across a network: any number of reads wait out its latency side by side, and then share its bandwidth.</summary>
internal sealed class NetworkVolume(double bandwidth, TimeSpan latency) : SimulatedDevice
{
    private readonly Pipe _link = new();

    /// <summary>In bytes. It starts with all that it can have.</summary>
    private double _credit = double.PositiveInfinity;
    private TimeSpan _creditedAt;

    /// <summary>Null for a volume that always gives its whole bandwidth.</summary>
    public (double Baseline, double MaxCreditBytes)? Credits { get; init; }

    public override bool MayHaveCredits => Credits is not null;

    public override double SustainedCost(int bytes) => DiskModel.Aligned(bytes) / (Credits?.Baseline ?? bandwidth);

    public override TimeSpan Read(TimeSpan now, int bytes, long workingSet)
    {
        var seconds = DiskModel.Aligned(bytes) / bandwidth;
        if (Credits is var (baseline, maxCredit))
        {
            var start = _link.Pass(now + latency, seconds: 0);
            _credit = Math.Min(maxCredit, _credit + ((start - _creditedAt).TotalSeconds * baseline)) - DiskModel.Aligned(bytes);
            _creditedAt = start;

            // A read that overdraws the credit lasts until the baseline has paid for it.
            seconds = Math.Max(seconds, -_credit / baseline);
        }

        return _link.Pass(now + latency, seconds);
    }
}
