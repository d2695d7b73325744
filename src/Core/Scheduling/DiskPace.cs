using Rondo.Core.Admission;

namespace Rondo.Core.Scheduling;

/// <summary>Keeps a node's reads within its limits: a declared rating, its share of a device, and its processor time.</summary>
internal sealed class DiskPace
{
    /// <summary>How much unused time may be caught up on, so that a late timer wastes none.</summary>
    public static readonly TimeSpan CatchUp = TimeSpan.FromMilliseconds(100);

    /// <summary>A node may pass its share by this factor. Otherwise a shared device could never show that it is underrated.</summary>
    private const double ShareLeeway = 1.25;

    private bool _processorIsSlowerThanDevice;

    /// <summary>When the reads started so far would end at exactly the tightest limit. Until then only due reads may start.</summary>
    public TimeSpan PaidUntil { get; private set; }

    /// <summary>When to look at the reads that are held back. The time that they wait for a batch is caught up on.</summary>
    public TimeSpan ResumeAt => _processorIsSlowerThanDevice ? PaidUntil + Work.BatchPeriod : PaidUntil;

    public void Charge(DiskRead read, DiskSettings settings, double share, double processorCapacity, TimeSpan now)
    {
        var onDevice = settings.Burst?.Cost(read.Bytes) ?? read.Expected.TotalSeconds;
        var onProcessor = Work.Of(read.Bytes) / processorCapacity;
        var seconds = onProcessor;
        if (settings.Paced)
        {
            seconds = Math.Max(seconds, onDevice);
        }
        else if (share < 1)
        {
            seconds = Math.Max(seconds, onDevice / share / ShareLeeway);
        }

        _processorIsSlowerThanDevice = onProcessor > onDevice;

        // Due reads are never held back, so they can run ahead of the limit. Other reads wait at most one read-ahead for that.
        var from = TimeSpan.Min(TimeSpan.Max(PaidUntil, now - CatchUp), now + settings.ReadAhead);
        PaidUntil = from + TimeSpan.FromSeconds(seconds);
    }

    /// <summary>A node whose share has grown need not pay off its last reads at the old one.</summary>
    public void Rescale(double factor, TimeSpan now)
    {
        if (PaidUntil > now)
        {
            PaidUntil = now + ((PaidUntil - now) * factor);
        }
    }
}
