using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Placing;

namespace Rondo.Core.Admission.Disks.Policies;

/// <summary>
/// Rangan's two policies. In each round every stream has a turn, which pays the worst positioning to get there and only the
/// scattering between the blocks within it. Round robin gives all streams the quantum that the fastest needs; QPMS gives each
/// one in proportion to its rate.
/// </summary>
internal sealed class QuantumPolicy : DiskPolicy
{
    /// <summary>A round that is this fraction of a block short of holding one more block still counts as holding it.</summary>
    private const double BlockTolerance = 0.01;

    private readonly bool _proportional;
    private readonly Scattering _scattering;

    /// <summary>How many standard deviations the statistical form allows for; null in the deterministic form.</summary>
    private readonly double? _deviations;

    public QuantumPolicy(DiskSettings settings)
        : base(settings)
    {
        _proportional = settings.Policy == DiskPolicyKind.Qpms;
        _scattering = settings.Scattering ?? Scattering.Unconstrained(Disk);
        _deviations = settings.Confidence is { } confidence ? NormalQuantile(confidence) : null;
    }

    public override bool TestsEverySlot => false;

    public override bool HasQuanta => true;

    private double Gap => _deviations is null ? _scattering.Max : _scattering.Mean;

    public override double Price(int bytes) => Disk.Cost(bytes) - (1 / Disk.Iops) + _scattering.Mean;

    /// <summary>The work is one block's time for round robin, and the time for a second's worth of blocks for QPMS.</summary>
    public override (StreamLoad Load, double Period) Weigh(BookedReads schedule)
    {
        var blocks = StreamBlocks.Of(schedule, bytes => Disk.Cost(bytes) - (1 / Disk.Iops) + Gap, 2 * Round);
        var weight = _proportional ? 1 / blocks.Period : 1;
        var variance = blocks.Variance + (_scattering.Variance * blocks.ReadsEach);
        return (new(1, weight * (_deviations is null ? blocks.Max : blocks.Mean), weight * variance), blocks.Period);
    }

    public override bool Admits(StreamLoad total, double shortestPeriod, double share)
    {
        if (total.Streams == 0)
        {
            return true;
        }

        var round = Blocks(shortestPeriod) * shortestPeriod;
        var scale = _proportional ? round : Blocks(shortestPeriod);
        var switching = total.Streams * Math.Max(0, Disk.WorstPositioning - Gap);
        return switching + (scale * total.Work) + ((_deviations ?? 0) * Math.Sqrt(scale * total.Variance)) <= round * share;
    }

    public override double Quantum(BookedReads schedule, double shortestPeriod)
    {
        if (!double.IsFinite(shortestPeriod + schedule.Period))
        {
            return 1;
        }

        var secondsPerTurn = Blocks(shortestPeriod) * (_proportional ? shortestPeriod : schedule.Period);
        return secondsPerTurn * schedule.Reads.Length / schedule.Seconds;
    }

    /// <summary>Abramowitz and Stegun 26.2.23, which is within 0.0005 for probabilities from one half up.</summary>
    internal static double NormalQuantile(double probability)
    {
        var t = Math.Sqrt(-2 * Math.Log(1 - probability));
        return t - ((2.515517 + (t * (0.802853 + (t * 0.010328)))) / (1 + (t * (1.432788 + (t * (0.189269 + (t * 0.001308)))))));
    }

    /// <summary>The fastest stream's quantum: as many whole blocks as a round may play for.</summary>
    private double Blocks(double shortestPeriod) => Math.Max(1, Math.Floor((Round / shortestPeriod) + BlockTolerance));
}
