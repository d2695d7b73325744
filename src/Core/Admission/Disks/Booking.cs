using System.Runtime.CompilerServices;
using Rondo.Core.Admission.Disks.Policies;

namespace Rondo.Core.Admission.Disks;

/// <summary>One stream's reservation on one disk.</summary>
internal sealed class Booking
{
    private readonly long _firstSlot;

    public Booking(ulong id, DiskDemand demand, TimeSpan now)
    {
        Id = id;
        BookedAt = now;
        OnTimeFraction = demand.OnTimeFraction;
        _firstSlot = Slots.Of(now + (Slots.Length / 2)) + 1;
        Lease = new(this);
        Schedules =
        [
            new(null, demand.Reads),
            .. demand.StandIns.Where(pair => pair.Value.Count > 0).Select(pair => new BookedReads(pair.Key, pair.Value)),
        ];
    }

    public ulong Id { get; }

    public ulong ScheduleId { get; init; }

    public TimeSpan BookedAt { get; }

    public double OnTimeFraction { get; }

    public bool IsGuaranteed => OnTimeFraction >= 1;

    /// <summary>The node's own reads, then those for which it stands in.</summary>
    public BookedReads[] Schedules { get; }

    /// <summary>Its entry in the ledger's list of leases.</summary>
    public LinkedListNode<Booking> Lease { get; }

    /// <summary>False once it has been released, replaced or has expired. Its reads may still be under way.</summary>
    public bool IsHeld => Lease.List is not null;

    public TimeSpan Expires { get; set; }

    /// <summary>For a Predictive stream, how long late reads have held its viewer up so far.</summary>
    public TimeSpan Stalled { get; set; }

    /// <summary>Under QPMS, how many reads it is owed because its quantum was rounded down in earlier turns.</summary>
    public double Owed { get; set; }

    /// <summary>A delay to its start, which admission tries after a refusal. It is zero for a booking that is held.</summary>
    public TimeSpan Shift { get; set; }

    public TimeSpan Deadline(in BookedRead read) => BookedAt + Shift + TimeSpan.FromTicks(read.DueMs * TimeSpan.TicksPerMillisecond);

    /// <summary>A read that is due at once gets at least half a slot, or no disk, however idle, could take it.</summary>
    public long Slot(TimeSpan due) => Math.Max(Slots.Of(BookedAt + Shift + due), _firstSlot);

    public long Slot(in BookedRead read) => Slot(TimeSpan.FromTicks(read.DueMs * TimeSpan.TicksPerMillisecond));
}

internal enum ReadState : byte
{
    /// <summary>Not read yet.</summary>
    Booked,

    /// <summary>Read so early that its time stays booked for now.</summary>
    Done,

    /// <summary>Read, and out of the ledger.</summary>
    Credited,
}

/// <param name="StoodIn">Whether a read booked for a peer's failure was really asked for. It then counts as the node's own.</param>
internal record struct BookedRead(int Step, int DueMs, int Bytes, ReadState State = ReadState.Booked, bool StoodIn = false);

/// <summary>The reads that a stream makes here always, or only when <see cref="Peer"/> fails.</summary>
internal sealed class BookedReads
{
    [MethodImpl(Compiled.AtOnce)]
    public BookedReads(string? peer, IReadOnlyList<PlannedRead> planned)
    {
        Peer = peer;
        Reads = new BookedRead[planned.Count];
        var inOrder = true;
        var first = TimeSpan.MaxValue;
        var plays = TimeSpan.Zero;
        for (var i = 0; i < Reads.Length; i++)
        {
            var read = planned[i];
            Reads[i] = new(read.Step, (int)(read.Due.Ticks / TimeSpan.TicksPerMillisecond), read.Bytes);
            inOrder &= i == 0 || Reads[i - 1].Step <= read.Step;
            first = TimeSpan.Min(first, read.Due);
            LastDue = TimeSpan.Max(LastDue, read.Due);
            plays = read.Plays;
        }

        if (!inOrder)
        {
            Array.Sort(Array.ConvertAll(Reads, read => read.Step), Reads);
        }

        // The last read lasts as long as the others do on average, and at least as long as it plays.
        var between = Reads.Length > 1 ? (LastDue - first).TotalSeconds : 0;
        FirstDue = Reads.Length > 0 ? first : TimeSpan.Zero;
        var meanSpacing = between / Math.Max(1, Reads.Length - 1);
        var lastReadSeconds = Math.Max(meanSpacing, plays.TotalSeconds);
        Seconds = Math.Max(between + lastReadSeconds, Slots.Length.TotalSeconds);
    }

    public string? Peer { get; }

    /// <summary>In order of step.</summary>
    public BookedRead[] Reads { get; }

    public TimeSpan FirstDue { get; }

    public TimeSpan LastDue { get; }

    /// <summary>How long the reads are spread over.</summary>
    public double Seconds { get; }

    /// <summary>The mean share of the disk that they take, as last priced.</summary>
    public double Share { get; set; }

    /// <summary>The mean <see cref="Admission.Work"/> a second that they bring.</summary>
    public double Work { get; set; }

    /// <summary>What the predictive test counts for them.</summary>
    public double Predicted { get; set; }

    /// <summary>What the policy counts for them.</summary>
    public StreamLoad Load { get; set; }

    /// <summary>Seconds between blocks; infinite under a policy that does not group reads into blocks.</summary>
    public double Period { get; set; } = double.PositiveInfinity;

    /// <summary>A copy of the reads in order of deadline.</summary>
    public BookedRead[] InTime() => [.. Reads.OrderBy(read => read.DueMs)];

    public int IndexOf(int step) => Reads.AsSpan().BinarySearch(new StepKey(step));

    private readonly struct StepKey(int step) : IComparable<BookedRead>
    {
        public int CompareTo(BookedRead other) => step.CompareTo(other.Step);
    }
}

/// <summary>Points at one read of a booking.</summary>
internal readonly record struct BookedStep(Booking Booking, BookedReads Schedule, int Index)
{
    public ref BookedRead Read => ref Schedule.Reads[Index];

    public TimeSpan Deadline => Booking.Deadline(Read);

    public long Slot => Booking.Slot(Read);
}
