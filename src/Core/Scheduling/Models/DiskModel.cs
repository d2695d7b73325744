namespace Rondo.Core.Scheduling.Models;

/// <summary>What reading costs on one disk. Times are in seconds.</summary>
internal abstract record DiskModel
{
    /// <summary>Reads cover whole pages.</summary>
    public const int PageBytes = 4096;

    /// <summary>Bytes a second, once the head is in place.</summary>
    public abstract double Bandwidth { get; }

    /// <summary>Reads a second at random places, leaving out their transfer.</summary>
    public abstract double Iops { get; }

    /// <summary>Whether a driver must hold each read until <see cref="Access"/> has passed.</summary>
    public virtual bool IsModelled => true;

    /// <summary>How many reads must be under way for it to reach its rating.</summary>
    public virtual int Depth => 1;

    /// <summary>The longest that getting from one place to any other can take.</summary>
    public virtual double WorstPositioning => 1 / Iops;

    /// <summary>The part of a round's worst case that is paid once however many reads it has.</summary>
    public virtual double Sweep => 0;

    public static long Aligned(long bytes) => (bytes + PageBytes - 1) & -PageBytes;

    public double Transfer(int bytes) => Aligned(bytes) / Bandwidth;

    /// <summary>What admission charges for a read at an unknown place.</summary>
    public virtual double Cost(int bytes) => (1 / Iops) + Transfer(bytes);

    /// <summary>The most that a read adds to a round that is read in one sweep.</summary>
    public virtual double WorstCost(int bytes) => Cost(bytes);

    /// <summary>The time for a read when the last one ended at <paramref name="head"/>.</summary>
    public virtual double Access(long head, long address, int bytes) => Cost(bytes);

    /// <summary>The time to get from one place to another. A short way forward is quicker to read through than to seek.</summary>
    public virtual double Positioning(long head, long address) =>
        address >= head ? Math.Min((address - head) / Bandwidth, 1 / Iops) : 1 / Iops;

    /// <summary>Where the head is after the disk has stood idle.</summary>
    public virtual long Drift(long head, double seconds) => head;

    /// <summary>Where an address lies along the head's travel.</summary>
    public virtual long Cylinder(long address) => address;

    /// <summary>The time to read these extents in the order given.</summary>
    public double Tour<T>(long head, IEnumerable<T> extents)
        where T : IExtent
    {
        var total = 0.0;
        foreach (var extent in extents)
        {
            total += Access(head, extent.Address, extent.Bytes);
            head = extent.End();
        }

        return total;
    }
}
