using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling.Models;

namespace Rondo.Core.Scheduling;

/// <summary>Why a read is wanted, in the order in which spare time is given.</summary>
internal enum ReadPurpose
{
    Stream,
    Spare,
    Background,
}

/// <summary>One request to a disk. A driver derives from it to carry what it needs to answer.</summary>
internal class DiskRead(ReadPurpose purpose, long address, int bytes) : IExtent
{
    public ReadPurpose Purpose { get; } = purpose;

    public long Address { get; } = address;

    public int Bytes { get; } = bytes;

    /// <summary>With <see cref="Step"/>, the booked read that this is; 0 for none.</summary>
    public ulong Reservation { get; init; }

    public int Step { get; init; }

    /// <summary>How soon the asker needs it. It counts only when the booked deadline has gone by.</summary>
    public TimeSpan DueIn { get; init; }

    /// <summary>Set when the controller holds a reservation for the read.</summary>
    public TimeSpan? Deadline { get; set; }

    /// <summary>Set when the read is handed out: how long the disk's model says that it takes from where the head is.</summary>
    public TimeSpan Expected { get; set; }

    // The rest is the controller's own.
    internal TimeSpan Arrived { get; set; }

    internal long Sequence { get; set; }

    internal double Cost { get; set; }

    internal bool Due { get; set; }

    internal bool Planned { get; set; }

    internal BookedStep? Booked { get; set; }

    /// <summary>The deadline, put off by any stall that a Predictive viewer has had since.</summary>
    internal TimeSpan? Needed =>
        Booked is { } step && step.Deadline + step.Booking.Stalled is var moved && moved > Deadline ? moved : Deadline;

    internal LinkedListNode<DiskRead>? Place { get; set; }
}
