namespace Rondo.Core.Scheduling;

/// <summary>Compares the time that reads take with the time that they should.</summary>
internal sealed class DiskMonitor
{
    /// <summary>The median of this many windows decides, so that a hiccup of up to three changes nothing.</summary>
    private const int Windows = 7;

    private const double Tolerance = 1.15;

    /// <summary>A disk that is mostly idle shows its latency, which says little about its throughput.</summary>
    private const double BusyEnough = 0.5;

    private static readonly TimeSpan Window = TimeSpan.FromSeconds(1);

    private readonly double[] _ratios = [.. Enumerable.Repeat(1.0, Windows)];
    private int _next;
    private TimeSpan _opened;
    private TimeSpan _taken;
    private TimeSpan _expected;

    /// <summary>How many times slower than its rating the disk runs; 1 when healthy.</summary>
    public double Slowdown { get; private set; } = 1;

    /// <summary>The share of the last window that the disk, or its rating, was spent.</summary>
    public double Used { get; private set; }

    public void Record(TimeSpan taken, TimeSpan expected)
    {
        _taken += taken;
        _expected += expected;
    }

    /// <param name="reading">Whether a read is under way, in which case silence is no sign of health.</param>
    public void Advance(TimeSpan now, bool reading)
    {
        var span = now - _opened;
        if (span < Window || (reading && _expected == TimeSpan.Zero))
        {
            return;
        }

        var ratio = _expected > TimeSpan.Zero ? _taken / _expected : 1;
        Push(_taken / span >= BusyEnough ? ratio : Math.Min(ratio, Slowdown));
        for (var idle = Math.Min(Windows, (int)((span - _taken) / Window) - 1); idle > 0; idle--)
        {
            Push(1);
        }

        Span<double> sorted = stackalloc double[Windows];
        _ratios.CopyTo(sorted);
        sorted.Sort();
        Slowdown = sorted[Windows / 2] > Tolerance ? sorted[Windows / 2] : 1;
        Used = Math.Min(1, Math.Max(_taken / span, _expected / span));
        _opened = now;
        _taken = TimeSpan.Zero;
        _expected = TimeSpan.Zero;
    }

    private void Push(double ratio)
    {
        _ratios[_next] = ratio;
        _next = (_next + 1) % Windows;
    }
}
