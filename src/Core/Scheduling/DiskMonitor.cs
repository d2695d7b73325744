namespace Rondo.Core.Scheduling;

/// <summary>Compares the time that reads take with the time that they should.</summary>
internal sealed class DiskMonitor
{
    /// <summary>The median of this many windows decides, so that a hiccup of up to three changes nothing.</summary>
    private const int Windows = 7;

    /// <summary>A disk up to this many times slower than its rating still counts as healthy.</summary>
    private const double Tolerance = 1.15;

    /// <summary>A window in which the disk was full for less than this cannot raise the slowdown: it shows only latency.</summary>
    private const double FullEnough = 0.5;

    private static readonly TimeSpan Window = TimeSpan.FromSeconds(1);

    private readonly double[] _ratios = [.. Enumerable.Repeat(1.0, Windows)];
    private int _next;
    private TimeSpan _opened;
    private TimeSpan _taken;
    private TimeSpan _expected;
    private TimeSpan _takenWhileFull;
    private TimeSpan _expectedWhileFull;

    /// <summary>How many times slower than its rating the disk runs; 1 when healthy.</summary>
    public double Slowdown { get; private set; } = 1;

    /// <summary>The share of the last window spent reading, by the time taken or the time expected, whichever is more.</summary>
    public double Used { get; private set; }

    /// <param name="wasFull">Whether the disk had all the reads that it can use.</param>
    /// <param name="others">The share of the rating that other nodes are using.</param>
    public void Record(TimeSpan taken, TimeSpan expected, bool wasFull, double others)
    {
        _taken += taken;
        _expected += expected;
        if (wasFull)
        {
            _takenWhileFull += taken;
            _expectedWhileFull += expected + (others * taken);
        }
    }

    /// <param name="reading">Whether a read is under way, in which case a window with no completed read is kept open.</param>
    public void Advance(TimeSpan now, bool reading)
    {
        var span = now - _opened;
        if (span < Window || (reading && _expected == TimeSpan.Zero))
        {
            return;
        }

        var ratio = _expectedWhileFull > TimeSpan.Zero ? _takenWhileFull / _expectedWhileFull : 1;
        Push(_takenWhileFull / span >= FullEnough ? ratio : Math.Min(ratio, Slowdown));

        // Whole windows in which the disk stood idle count as healthy.
        var idleWindows = Math.Min(Windows, (int)((span - _taken) / Window) - 1);
        for (var i = 0; i < idleWindows; i++)
        {
            Push(1);
        }

        Span<double> sorted = stackalloc double[Windows];
        _ratios.CopyTo(sorted);
        sorted.Sort();
        var median = sorted[Windows / 2];
        Slowdown = median > Tolerance ? median : 1;
        Used = Math.Min(1, Math.Max(_taken / span, _expected / span));
        _opened = now;
        _taken = TimeSpan.Zero;
        _expected = TimeSpan.Zero;
        _takenWhileFull = TimeSpan.Zero;
        _expectedWhileFull = TimeSpan.Zero;
    }

    private void Push(double ratio)
    {
        _ratios[_next] = ratio;
        _next = (_next + 1) % Windows;
    }
}
