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

    private readonly List<DiskRead> _chosen = [];
    private double _room;
    private double _spareRoom;
    private double _backgroundCredit;
    private TimeSpan _creditedAt;

    private DiskSettings Settings => ledger.Settings;

    public DiskRead[] Plan(TimeSpan now, long head, DiskState state)
    {
        _chosen.Clear();
        _room = Settings.Round.TotalSeconds / state.Slowdown;

        // A read cannot be interrupted, so the slack must also cover the longest that might start next.
        var longest = Math.Max(FirstCost(ReadPurpose.Stream), Math.Max(FirstCost(ReadPurpose.Spare), FirstCost(ReadPurpose.Background)));
        var (slack, tightUntil) = ledger.Slack(now, state, _room + longest);
        TakeDue(Max(now + Imminent, Min(tightUntil, now + Settings.ReadAhead)));

        // With nothing due in the queue, waiting would not help the reads that have yet to be asked for.
        _spareRoom = _chosen.Count == 0 ? Math.Max(slack, _room / 4) : slack;
        TakeBackgroundFloor(now);
        _ = TakeSpare(ReadPurpose.Stream) && TakeSpare(ReadPurpose.Spare) && TakeSpare(ReadPurpose.Background);
        return Order(now, head);
    }

    /// <summary>Background work uses up its floor however it came by its turn.</summary>
    public void Started(DiskRead read)
    {
        if (read.Purpose == ReadPurpose.Background)
        {
            _backgroundCredit = Math.Max(0, _backgroundCredit - read.Cost);
        }
    }

    private static TimeSpan Min(TimeSpan one, TimeSpan other) => one < other ? one : other;

    private static TimeSpan Max(TimeSpan one, TimeSpan other) => one > other ? one : other;

    private double FirstCost(ReadPurpose purpose) => queue[purpose].First?.Value.Cost ?? 0;

    private void TakeDue(TimeSpan until)
    {
        foreach (var read in queue.Guaranteed)
        {
            if (read.Deadline > until)
            {
                return;
            }

            if (!Fits(read, _room))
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
        var earned = _backgroundCredit + ((now - _creditedAt).TotalSeconds * BackgroundFloor);
        (_backgroundCredit, _creditedAt) = (Math.Min(earned, Math.Max(first?.Cost ?? 0, Settings.Round.TotalSeconds)), now);
        if (first is not null && first.Cost <= _backgroundCredit)
        {
            TryTakeSpare(first);
        }
    }

    /// <returns>Whether every read of this purpose is now in the round.</returns>
    private bool TakeSpare(ReadPurpose purpose)
    {
        foreach (var read in queue[purpose])
        {
            if (!read.Planned && !TryTakeSpare(read))
            {
                return false;
            }
        }

        return true;
    }

    private bool TryTakeSpare(DiskRead read)
    {
        if (!Fits(read, Math.Min(_room, _spareRoom)))
        {
            return false;
        }

        _spareRoom -= read.Cost;
        Take(read, due: false);
        return true;
    }

    private bool Fits(DiskRead read, double room) => _chosen.Count == 0 || read.Cost <= room;

    private void Take(DiskRead read, bool due)
    {
        (read.Planned, read.Due) = (true, due);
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

        var end = now + Settings.Round;
        bool Pressing(DiskRead read) => read.Due && Slots.Start(Slots.Of(read.Deadline!.Value)) < end;
        var first = Settings.Scheduler.Order(Settings.Disk, head, _chosen.FindAll(Pressing));
        var rest = _chosen.FindAll(read => !Pressing(read));
        return [.. first, .. Settings.Scheduler.Order(Settings.Disk, first.Length > 0 ? first[^1].End() : head, rest)];
    }
}
