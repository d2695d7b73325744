using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Sharing;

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

    /// <summary>The file that it reads, or anything else that is the same for reads that lie close together.</summary>
    public object? Source { get; set; }

    /// <summary>With <see cref="Step"/>, the booked read that this is; 0 for none.</summary>
    public ulong Reservation { get; init; }

    /// <summary>With <see cref="Step"/>, a booked read that this one makes needless; 0 for none.</summary>
    public ulong Covers { get; init; }

    public int Step { get; init; }

    /// <summary>Its turn as in <see cref="Turns"/>, counted from its arrival. This orders only the reads that are not due.</summary>
    public TimeSpan TurnIn { get; init; }

    /// <summary>For how long a player had been waiting for it when it arrived.</summary>
    public TimeSpan Waited { get; init; }

    /// <summary>How soon the asker needs it. It counts only when the booked deadline has gone by.</summary>
    public TimeSpan DueIn { get; init; }

    /// <summary>Set when the controller holds a reservation for the read.</summary>
    public TimeSpan? Deadline { get; set; }

    /// <summary>Set when the read is handed out: how long the disk's model says that it takes from where the head is.</summary>
    public TimeSpan Expected { get; set; }

    // The rest is the controller's own.
    internal TimeSpan Arrived { get; set; }

    /// <summary>Its place in the order in which spare time is given. One whose booked time is spent has nothing else to go by.</summary>
    internal TimeSpan Turn => Arrived + (Reservation != 0 && Booked is null ? TimeSpan.Min(TurnIn, DueIn) : TurnIn);

    /// <summary>Its number in order of arrival, which breaks ties between equal deadlines.</summary>
    internal long Sequence { get; set; }

    /// <summary>Its rated cost in seconds.</summary>
    internal double Cost { get; set; }

    /// <summary>Whether it must start even when a paced disk is ahead of its rating.</summary>
    internal bool Due { get; set; }

    /// <summary>Whether it is in the round that is being planned. It is false between plans.</summary>
    internal bool Planned { get; set; }

    internal BookedStep? Booked { get; set; }

    /// <summary>The deadline, put off by any stall that a Predictive viewer has had since.</summary>
    internal TimeSpan? Needed
    {
        get
        {
            if (Booked is not { } step)
            {
                return Deadline;
            }

            var moved = step.Deadline + step.Booking.Stalled;
            return moved > Deadline ? moved : Deadline;
        }
    }

    /// <summary>Its entry in the queue; null when it is not queued.</summary>
    internal LinkedListNode<DiskRead>? Place { get; set; }
}
