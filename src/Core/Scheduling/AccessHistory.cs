using Rondo.Core.Admission.Disks.Policies;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Orders;

namespace Rondo.Core.Scheduling;

/// <summary>
/// How the time that recent reads took compares with their rated cost. Predictive streams are admitted on it.
/// A disk with time to spare reads each chunk as it comes, which says nothing of what it could do when full. So reads are
/// pooled into full rounds, and a rotating disk is credited with what its scheduler would have saved on those.
/// </summary>
internal sealed class AccessHistory
{
    /// <summary>The lowest ratio that sizes a round. Neighbouring reads cost next to nothing, and would make it endless.</summary>
    public const double MinRatio = 0.2;

    /// <summary>How many of the latest rounds the estimate is made from.</summary>
    private const int Window = 100;

    /// <summary>With fewer rounds than this, the rating is the better guess.</summary>
    private const int MinRounds = 10;

    private readonly Queue<double> _ratios = new();
    private readonly List<Extent> _pool = [];
    private long _head;
    private double _taken;
    private double _expected;
    private double _rated;

    /// <summary>Seconds that reads rated at one second are expected to take, erring on the slow side.</summary>
    public double Estimate { get; private set; } = 1;

    public void Record(DiskRead read, TimeSpan taken, DiskSettings settings)
    {
        _taken += taken.TotalSeconds;
        _expected += read.Expected.TotalSeconds;
        _rated += read.Cost;
        var rotating = settings.Disk is RotatingDisk;
        if (rotating)
        {
            _pool.Add(new(read.Address, read.Bytes));
        }

        if (_rated * Math.Clamp(Estimate, MinRatio, 1) < settings.Round.TotalSeconds)
        {
            return;
        }

        var disk = settings.Disk;
        var saving = 1.0;
        if (rotating && _expected > 0)
        {
            saving = disk.Tour(_head, settings.Scheduler.Order(disk, _head, _pool)) / _expected;
        }

        Add(_taken * saving / _rated);
        _taken = 0;
        _expected = 0;
        _rated = 0;
        _head = read.End();
        _pool.Clear();
    }

    private void Add(double latest)
    {
        _ratios.Enqueue(latest);
        if (_ratios.Count > Window)
        {
            _ratios.Dequeue();
        }

        var mean = _ratios.Average();
        var deviation = Math.Sqrt(_ratios.Average(ratio => (ratio - mean) * (ratio - mean)));
        Estimate = _ratios.Count < MinRounds ? 1 : mean + (PredictedLoad.Caution * deviation);
    }
}
