using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Orders;

namespace Rondo.Core.Scheduling;

/// <summary>Chooses the reads of the next round, and their order.</summary>
internal sealed class RoundPlanner(ReadQueue queue, DiskLedger ledger)
{
    /// <summary>A reserved read this near its deadline is due, whatever the ledger says.</summary>
    public static readonly TimeSpan Imminent = TimeSpan.FromSeconds(1);

    /// <summary>The share of the disk that background work gets ahead of other spare work.</summary>
    private const double BackgroundFloor = 0.03;

    /// <summary>How many Predictive reads one round weighs against each other.</summary>
    private const int MaxWeighed = 256;

    /// <summary>How many Predictive reads one round considers reading ahead.</summary>
    private const int MaxReadAhead = 32;

    /// <summary>The share of a round that spare work gets, whatever the slack, when no queued read is due.</summary>
    private const double MinSpareShare = 0.25;

    /// <summary>A Predictive read is due when its deadline is within this many rounds.</summary>
    private const int PredictiveDueRounds = 2;

    private readonly List<DiskRead> _chosen = [];
    private readonly ShareCredit _backgroundCredit = new();
    private readonly ShareCredit _spareCredit = new();
    private readonly OverdueReads _overdue = new(queue, ledger);
    private readonly QuantumRota _rota = new(queue, ledger);

    /// <summary>The rated seconds that are left in the round.</summary>
    private double _room;

    /// <summary>The rated seconds that reads which are not due may still take without making a booked read late.</summary>
    private double _spareRoom;

    /// <summary>How long reads rated at one second are expected to take in this round.</summary>
    private double _pace;

    /// <summary>Whether the round's first read may be longer than the room that there is for it.</summary>
    private bool _mayOverrun;

    private DiskSettings Settings => ledger.Settings;

    public DiskRead[] Plan(TimeSpan now, long head, DiskState state)
    {
        _chosen.Clear();
        _room = Settings.Round.TotalSeconds / state.Slowdown;

        // Predictive streams were admitted on what full rounds take, so a round holds as many reads as really fit in it.
        _pace = queue.Predictive.Count > 0 && Settings.Disk is RotatingDisk
            ? Math.Clamp(state.Observed, AccessHistory.MinRatio, 1)
            : 1;
        _room /= _pace;

        // A read cannot be interrupted, so the slack must also cover the longest that might start next.
        var longest =
            Math.Max(FirstCost(ReadPurpose.Stream), Math.Max(FirstCost(ReadPurpose.Spare), FirstCost(ReadPurpose.Background)));
        var (slack, tightUntil) = ledger.Slack(now, state, _room + longest);
        var dueUntil = TimeSpan.Max(now + Imminent, TimeSpan.Min(tightUntil, now + Settings.ReadAhead));

        foreach (var read in _overdue.Choose(_room, now))
        {
            Take(read, due: true);
        }

        // Taking reads one by one by deadline would break up the turns on which a quantum policy counts.
        TakeDue(ledger.HasQuanta ? now + Imminent : dueUntil);

        // With nothing due in the queue, waiting would not help the reads that have yet to be asked for.
        var nothingDue = !(queue.Guaranteed.Min?.Deadline <= dueUntil);
        _spareRoom = nothingDue ? Math.Max(slack, _room * MinSpareShare) : slack;
        _mayOverrun = nothingDue;
        TakeBackgroundFloor(now);
        TakeSpareShare(now, state);
        TakePredictiveDue(now, head);
        FillRoomLeft(now, head);
        return Order(now, head);
    }

    /// <summary>Every read counts against its floor, even one that was chosen as ordinary spare work.</summary>
    public void Started(DiskRead read)
    {
        if (read.Purpose != ReadPurpose.Stream)
        {
            (read.Purpose == ReadPurpose.Background ? _backgroundCredit : _spareCredit).Spend(read.Cost);
        }
    }

    /// <summary>Gives out the rest of the round in order of priority, and stops at the first class that does not fit whole.</summary>
    private void FillRoomLeft(TimeSpan now, long head)
    {
        var tookAllStreams = ledger.HasQuanta ? TakeTurns(now) : TakeStreamsAhead(now, head);
        if (!tookAllStreams)
        {
            return;
        }

        var tookAllSpare = TakeSpare(ReadPurpose.Spare);
        if (tookAllSpare)
        {
            TakeSpare(ReadPurpose.Background);
        }
    }

    /// <returns>Whether every stream's read is now in the round.</returns>
    private bool TakeStreamsAhead(TimeSpan now, long head)
    {
        var roomIsLeft = TakePredictiveAhead(now, head);
        if (!roomIsLeft)
        {
            return false;
        }

        return TakeSpare(ReadPurpose.Stream);
    }

    private double FirstCost(ReadPurpose purpose) => queue[purpose].First?.Value.Cost ?? 0;

    private void TakeDue(TimeSpan until)
    {
        foreach (var read in queue.Guaranteed.Where(read => !read.Planned))
        {
            if (read.Deadline > until)
            {
                return;
            }

            if (_chosen.Count > 0 && read.Cost > _room)
            {
                _room = 0;
                return;
            }

            Take(read, due: true);
        }
    }

    private void TakeBackgroundFloor(TimeSpan now)
    {
        var first = queue[ReadPurpose.Background].First?.Value;
        var credit = _backgroundCredit.Earn(BackgroundFloor, Math.Max(first?.Cost ?? 0, Settings.Round.TotalSeconds), now);
        if (first is not null && first.Cost <= credit)
        {
            TryTakeSpare(first);
        }
    }

    /// <summary>Admission has left this share free, so it comes before the reads that streams ask for early.</summary>
    private void TakeSpareShare(TimeSpan now, DiskState state)
    {
        var most = FirstCost(ReadPurpose.Spare) + Imminent.TotalSeconds;
        var credit = _spareCredit.Earn(Settings.SpareShare / state.Slowdown, most, now);
        foreach (var read in queue[ReadPurpose.Spare])
        {
            credit -= read.Cost;
            if (credit < 0 || !TryTakeSpare(read))
            {
                return;
            }
        }
    }

    /// <summary>Predictive reads have what the Guaranteed ones leave. When that is too little, the round overflows.</summary>
    private void TakePredictiveDue(TimeSpan now, long head)
    {
        var room = Math.Min(_room, _spareRoom);
        var soon = now + TimeSpan.Max(Imminent, PredictiveDueRounds * Settings.Round);
        var anyDue = queue.Predictive.Min?.Deadline <= soon;
        if (!anyDue || (room <= 0 && !_mayOverrun))
        {
            return;
        }

        var due = queue.Predictive.TakeWhile(read => read.Deadline <= soon).Where(read => read.Needed <= soon).Take(MaxWeighed);
        List<DiskRead> tour = [.. Settings.Scheduler.Order(Settings.Disk, head, [.. _chosen, .. due])];
        PredictiveRounds.Delay(tour, (_chosen.Sum(read => read.Cost) + room) * _pace, Settings, head, now);
        foreach (var read in tour.Where(read => !read.Planned))
        {
            _spareRoom -= read.Cost;
            Take(read, due: !Settings.Paced);
        }
    }

    /// <summary>Uses spare room to read ahead where that is cheapest, unless some stream's read has waited long.</summary>
    /// <returns>Whether room is left.</returns>
    private bool TakePredictiveAhead(TimeSpan now, long head)
    {
        if (queue.Predictive.Count == 0)
        {
            return true;
        }

        var longestWaiting = queue[ReadPurpose.Stream].FirstOrDefault(read => !read.Planned);
        if (longestWaiting?.Arrived < now - Imminent)
        {
            return true;
        }

        List<DiskRead> tour = [.. Settings.Scheduler.Order(Settings.Disk, head, _chosen)];
        List<DiskRead> candidates = [.. queue.Predictive.Where(read => !read.Planned).Take(MaxReadAhead)];
        while (candidates.Count > 0)
        {
            var best = PredictiveRounds.ReadAhead(tour, candidates, Settings.Disk, head);
            if (!TryTakeSpare(best))
            {
                return false;
            }
        }

        return true;
    }

    /// <returns>Whether every stream's read is now in the round.</returns>
    private bool TakeTurns(TimeSpan now)
    {
        foreach (var read in _rota.Remaining().Where(read => !read.Planned))
        {
            var reserved = read.Booked is { Booking.IsGuaranteed: true } && read.Deadline <= now + Settings.ReadAhead;
            if (_chosen.Count > 0 && read.Cost > _room)
            {
                return false;
            }

            // A turn that the rota has given is taken even without slack, or the service round could never end.
            _spareRoom -= reserved ? 0 : read.Cost;
            Take(read, due: reserved);
        }

        return queue[ReadPurpose.Stream].All(read => read.Planned);
    }

    /// <returns>Whether every read of this purpose is now in the round.</returns>
    private bool TakeSpare(ReadPurpose purpose)
    {
        IEnumerable<DiskRead> waiting = purpose == ReadPurpose.Stream ? queue[purpose].OrderBy(read => read.Turn) : queue[purpose];
        foreach (var read in waiting)
        {
            if (read.Planned)
            {
                continue;
            }

            if (!TryTakeSpare(read))
            {
                return false;
            }
        }

        return true;
    }

    private bool TryTakeSpare(DiskRead read)
    {
        if (read.Cost > Math.Min(_room, _spareRoom) && !(_mayOverrun && _chosen.Count == 0))
        {
            return false;
        }

        _spareRoom -= read.Cost;
        Take(read, due: false);
        return true;
    }

    private void Take(DiskRead read, bool due)
    {
        read.Planned = true;
        read.Due = due;
        _room -= read.Cost;
        _chosen.Add(read);
    }

    /// <summary>Reads whose slot ends within the round are swept first, so that the order cannot make them late.</summary>
    private DiskRead[] Order(TimeSpan now, long head)
    {
        foreach (var read in _chosen)
        {
            read.Planned = false;
        }

        var end = now + TimeSpan.Max(Settings.Round, TimeSpan.FromSeconds(_chosen.Sum(read => read.Cost)));
        bool Pressing(DiskRead read) => read is { Due: true, Booked.Booking.IsGuaranteed: true }
            && Slots.Start(Slots.Of(read.Deadline!.Value)) < end;
        var first = Settings.Scheduler.Order(Settings.Disk, head, _chosen.FindAll(Pressing));
        var rest = _chosen.FindAll(read => !Pressing(read));
        return [.. first, .. Settings.Scheduler.Order(Settings.Disk, first.Length > 0 ? first[^1].End() : head, rest)];
    }
}
