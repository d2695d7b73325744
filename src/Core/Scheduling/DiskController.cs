using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Rating;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;

namespace Rondo.Core.Scheduling;

/// <summary>
/// Every decision about one disk: whom to admit, and what to read next. A driver calls <see cref="Next"/> whenever the
/// disk can take a read, and <see cref="Complete"/> when one ends. It is not thread-safe, and <c>now</c> never goes back.
/// </summary>
internal sealed class DiskController
{
    /// <summary>Long enough for every stream's owner to try to renew its lease, learn that it is gone, and restore it.</summary>
    private static readonly TimeSpan Recovery = TimeSpan.FromSeconds(2);

    /// <summary>This much work is kept in the device, so that it has a choice of reads and a busy processor leaves no gap.</summary>
    private static readonly TimeSpan KeptInFlight = TimeSpan.FromMilliseconds(50);

    private readonly ReadQueue _queue = new();
    private readonly EvidenceCollector _evidence = new();
    private readonly List<DiskRead> _round = [];
    private readonly DiskLedger _ledger;
    private readonly RoundPlanner _planner;
    private readonly DiskPace _pace = new();
    private DiskMonitor _monitor = new();
    private AccessHistory _history = new();
    private TimeSpan _plannedAt;
    private TimeSpan? _idleSince;
    private long _head;
    private double _usedByOthers;

    public DiskController(DiskSettings settings)
    {
        _ledger = new(settings);
        _planner = new(_queue, _ledger);
    }

    /// <summary>Raised with the disk time of each round as it is planned.</summary>
    public event Action<TimeSpan>? RoundPlanned;

    public DiskSettings Settings => _ledger.Settings;

    public int Streams => _ledger.Count;

    public int Queued => _queue.Count;

    /// <summary>How many reads were handed out and are not complete.</summary>
    public int Reading { get; private set; }

    /// <summary>The disk time of those reads.</summary>
    public TimeSpan InFlight { get; private set; }

    /// <summary>Whether the device would gain from another read now. A faster device is given more.</summary>
    public bool HasRoom => Reading < Settings.Disk.Depth
        || (!Settings.Disk.IsModelled && Reading < RatedDisk.MaxDepth && InFlight < KeptInFlight * Share);

    /// <summary>How much of the device's time is this node's.</summary>
    public double Share { get; private set; } = 1;

    /// <summary>The <see cref="Work"/> a second that the node's processor time is enough for.</summary>
    public double ProcessorCapacity { get; set; } = double.PositiveInfinity;

    /// <summary>The <see cref="Work"/> a second that the reservations bring.</summary>
    public double ReservedWork => _ledger.ReservedWork;

    /// <summary>After <see cref="Next"/> gave nothing though reads wait: when to ask again.</summary>
    public TimeSpan? WakeAt { get; private set; }

    /// <summary>Until then only restored reservations are taken.</summary>
    public TimeSpan RecoveredAt { get; private set; }

    /// <summary>
    /// To be called when a node that may have had streams starts to answer again. Its ledger is empty until their owners have
    /// restored them, and a newcomer admitted before that would overbook the disk.
    /// </summary>
    public void Recover(TimeSpan now) => RecoveredAt = now + Recovery;

    /// <summary>Reservations are kept, and priced anew if the settings affect prices.</summary>
    public void Configure(DiskSettings settings, TimeSpan now)
    {
        Advance(now);
        if (settings.Disk != Settings.Disk)
        {
            _monitor = new();
            _evidence.Restart(now);
        }

        if (settings.Disk != Settings.Disk || settings.Scheduler != Settings.Scheduler)
        {
            _history = new();
        }

        _ledger.Configure(settings);
    }

    /// <param name="usedByOthers">The share of the rating that other nodes have lately used.</param>
    public void SetShare(double share, double usedByOthers, TimeSpan now)
    {
        _usedByOthers = usedByOthers;
        _evidence.RecordOthers(usedByOthers, now);
        _pace.Rescale(Share / share, now);
        Share = share;
    }

    /// <returns>Null when admitted; otherwise how much later the same stream would fit.</returns>
    public TimeSpan? Reserve(DiskRequest request, TimeSpan now)
    {
        Advance(now);
        if (now < RecoveredAt && request.Precedence != Precedence.Restored)
        {
            return RecoveredAt - now;
        }

        var later = _ledger.Reserve(request, now, State(now));

        // Reads that wait under the reservation's last schedule take their deadlines from this one.
        foreach (var read in _queue[ReadPurpose.Stream].Where(read => later is null && read.Reservation == request.Reservation).ToList())
        {
            Cancel(read);
            Queue(read, now);
        }

        return later;
    }

    /// <inheritdoc cref="DiskLedger.Renew"/>
    public bool Renew(ulong reservation, TimeSpan now, ulong scheduleId = 0)
    {
        Advance(now);
        return _ledger.Renew(reservation, scheduleId, now);
    }

    public void Release(ulong reservation) => _ledger.Release(reservation);

    /// <returns>False when the queue is full.</returns>
    public bool Enqueue(DiskRead read, TimeSpan now)
    {
        Advance(now);
        read.Arrived = now;
        read.Cost = Settings.Disk.Cost(read.Bytes);
        return Queue(read, now);
    }

    /// <returns>False when the read has already been handed out.</returns>
    public bool Cancel(DiskRead read)
    {
        _round.Remove(read);
        return _queue.Remove(read);
    }

    public DiskRead? Next(TimeSpan now)
    {
        Advance(now);
        WakeAt = null;
        if (_queue.Count == 0)
        {
            if (Reading == 0)
            {
                _idleSince ??= now;
            }

            return null;
        }

        if (_idleSince is { } since)
        {
            _head = Settings.Disk.Drift(_head, (now - since).TotalSeconds);
            _idleSince = null;
        }

        // A paced disk that is ahead of its rating starts only due reads, and plans more often to find them.
        var held = _pace.PaidUntil > now;
        var planLifetime = held ? Settings.Round : Settings.Round * 2;
        if (_round.Count == 0 || now - _plannedAt > planLifetime)
        {
            Plan(now);
        }

        var place = held ? _round.FindIndex(read => read.Due) : 0;
        if (place < 0)
        {
            WakeAt = TimeSpan.Min(_pace.ResumeAt, now + DiskPace.CatchUp);
            return null;
        }

        return Start(place, now);
    }

    /// <param name="taken">The disk's time alone: no wait for a processor, and shared out among reads that overlapped.</param>
    /// <returns>Whether a reserved read missed its deadline.</returns>
    public bool Complete(DiskRead read, TimeSpan taken, TimeSpan now)
    {
        Invariant.Check(Reading > 0, "the count of reads under way is never negative");
        Invariant.Check(InFlight >= read.Expected, "the disk time under way is never negative");
        var wasFull = Reading >= Settings.Disk.Depth;
        InFlight -= read.Expected;
        Reading--;
        _monitor.Record(taken, read.Expected, wasFull, _usedByOthers);
        _evidence.Record(read, taken, wasFull);
        if (read.Purpose != ReadPurpose.Background)
        {
            // A declared rating is a limit, however fast the device under it.
            var counted = Settings.Paced ? TimeSpan.Max(read.Expected, taken) : taken;
            _history.Record(read, counted, Settings);
        }

        var late = now - read.Needed;
        if (late > TimeSpan.Zero && read.Booked is { Booking: { IsGuaranteed: false } booking })
        {
            booking.Stalled += late.Value;
        }

        Advance(now);
        return late > TimeSpan.Zero;
    }

    public DiskStatus Status(TimeSpan now)
    {
        Advance(now);
        return new(Math.Min(1, _ledger.Reserved * _monitor.Slowdown / Share), _monitor.Used, _monitor.Slowdown);
    }

    /// <summary>What real reads have shown of the device since the last answer; null when that was only just now.</summary>
    public DiskEvidence? CollectEvidence(TimeSpan now, int files) => _evidence.Collect(now, files);

    /// <summary>The least <see cref="Share"/> in which the reservations would still fit, and at most the present one.</summary>
    public double NeededShare(TimeSpan now)
    {
        Advance(now);
        return Share * _ledger.NeededPart(now, State(now));
    }

    /// <summary>The bytes a second that the reservations leave for renditions above their floors.</summary>
    public double SpareRate(TimeSpan now)
    {
        Advance(now);
        var usable = (QualityShares.UsableShare - Settings.SpareShare) * Share / _monitor.Slowdown;
        return Math.Max(0, usable - _ledger.Reserved) * Settings.Disk.Bandwidth;
    }

    /// <summary>The share of each of the coming seconds that is reserved for reads not yet done.</summary>
    public double[] ReservedAhead(TimeSpan now, int seconds)
    {
        Advance(now);
        return _ledger.ReservedAhead(seconds);
    }

    /// <summary>
    /// Recomputes the ledger's demand and counts from its bookings, and throws if the kept sums differ. It visits every booked
    /// read, so it is for tests and simulations.
    /// </summary>
    public void Audit() => _ledger.Audit();

    private bool Queue(DiskRead read, TimeSpan now)
    {
        // A read that has been in the queue keeps what it had, if the new schedule has passed it. One whose time is long gone gets
        // spare time, or a viewer who has stalled would make others late, and they still others.
        var step = read.Purpose == ReadPurpose.Stream ? _ledger.Claim(read.Reservation, read.Step, now) : null;
        var booked = step?.Deadline + step?.Booking.Stalled;
        if (now - booked < StreamSchedule.Grace)
        {
            // A viewer who has fallen behind the schedule must not push in front of those who keep to it.
            var soonest = now + TimeSpan.Max(read.DueIn, Slots.Length);
            read.Booked = step;
            read.Deadline = booked > now ? booked : soonest;
        }

        var isImminent = read.Booked is { Booking.IsGuaranteed: true } && read.Deadline <= now + RoundPlanner.Imminent;
        if (isImminent || PassesRound(read))
        {
            // The read cannot wait for the round to end, so the next call to Next plans a new one.
            _round.Clear();
        }

        return _queue.TryAdd(read);
    }

    /// <summary>
    /// Whether a read for a short buffer or for quality has its turn before some of the round. Otherwise a player would get one chunk in
    /// each round, and take the disk for slow. On a rotating disk, breaking off a sweep costs more than that gains.
    /// </summary>
    private bool PassesRound(DiskRead read) =>
        read.Purpose == ReadPurpose.Stream
        && read.TurnIn <= Turns.TargetBuffer
        && Settings.Disk is not RotatingDisk
        && !_ledger.HasQuanta
        && _round.Exists(planned => !planned.Due && planned.Turn > read.Turn);

    private void Advance(TimeSpan now)
    {
        _ledger.Advance(now);
        _monitor.Advance(now, Reading > 0);
    }

    private DiskState State(TimeSpan now)
    {
        var backlog = InFlight.TotalSeconds;
        if (_queue.Guaranteed.Min?.Deadline < Slots.Start(Slots.Of(now) + 1))
        {
            backlog += _queue.Guaranteed.TakeWhile(read => Slots.Of(read.Deadline!.Value) <= Slots.Of(now)).Sum(read => read.Cost);
        }

        return new(_monitor.Slowdown / Share, backlog, _history.Estimate / Share);
    }

    private void Plan(TimeSpan now)
    {
        _round.Clear();
        _round.AddRange(_planner.Plan(now, _head, State(now)));
        _plannedAt = now;
        RoundPlanned?.Invoke(TimeSpan.FromSeconds(Settings.Disk.Tour(_head, _round)));
    }

    private DiskRead Start(int place, TimeSpan now)
    {
        var read = _round[place];
        _round.RemoveAt(place);
        var wasQueued = _queue.Remove(read);
        Invariant.Check(wasQueued, "a round holds only queued reads");
        _planner.Started(read);
        if ((read.Booked ?? _ledger.Claim(read.Covers, read.Step, now)) is { } step)
        {
            _ledger.Done(step);
        }

        read.Expected = TimeSpan.FromSeconds(Settings.Disk.Access(_head, read.Address, read.Bytes));
        _head = read.End();
        InFlight += read.Expected;
        Reading++;

        // With no viewer to protect, other reads may have all the processor time that there is.
        _pace.Charge(read, Settings, Share, Streams > 0 ? ProcessorCapacity : double.PositiveInfinity, now);
        return read;
    }
}

/// <param name="Reserved">The share of the disk's time that streams hold, on average over their length.</param>
/// <param name="Used">The share of the last second that was spent.</param>
/// <param name="Slowdown">How many times slower than its rating the disk runs.</param>
internal readonly record struct DiskStatus(double Reserved, double Used, double Slowdown);
