using System.Runtime.InteropServices;
using Rondo.Core.Scheduling;

namespace Rondo.Core.Admission.Disks;

/// <summary>The reservations on one disk: their leases, their reads, and how much time they leave.</summary>
internal sealed class DiskLedger
{
    /// <summary>How far ahead the search for the tightest moment goes, on a disk so full that the slack never recovers.</summary>
    private const int SlackSlots = 2048;

    /// <summary>The disks are given a feed's new schedule before its owner is.</summary>
    private static readonly TimeSpan OwnerHearsWithin = TimeSpan.FromSeconds(1);

    private readonly Dictionary<ulong, Booking> _bookings = [];
    private readonly LinkedList<Booking> _byExpiry = [];
    private readonly List<DemandVector> _real = [];
    private readonly ReadCredits _credits = new();
    private DiskAccounts _accounts;
    private DiskAdmission _admission;
    private TimeSpan _now;

    public DiskLedger(DiskSettings settings)
    {
        _accounts = new(settings, 0);
        _admission = new(_accounts);
    }

    public DiskSettings Settings => _accounts.Settings;

    public int Count => _bookings.Count;

    public double Reserved => _accounts.Own.Share + _accounts.Peers.Values.Where(IsFailed).Sum(peer => peer.Share);

    /// <summary>With the reads of the peer whose failure would bring most, if a failure must be tolerated.</summary>
    public double ReservedWork => _accounts.Own.Work + _accounts.Peers.Values.Select(peer => peer.Work).DefaultIfEmpty().Max();

    public bool HasQuanta => _accounts.Policy.HasQuanta;

    /// <summary>Pricing visits every booked read, so it is done again only when the new settings change prices.</summary>
    public void Configure(DiskSettings settings)
    {
        if (_accounts.TryConfigure(settings))
        {
            return;
        }

        _accounts = new(settings, _accounts.Slot);
        _admission = new(_accounts);
        foreach (var booking in _byExpiry)
        {
            _accounts.Price(booking);
            _accounts.Post(booking, 1);
        }
    }

    public void Advance(TimeSpan now)
    {
        Invariant.Check(now >= _now, "time never goes back");
        _now = now;
        if (Slots.Of(now) > _accounts.Slot)
        {
            _accounts.MoveTo(Slots.Of(now));
        }

        while (_byExpiry.First?.Value is { } oldest && oldest.Expires <= now)
        {
            Release(oldest.Id);
        }

        _credits.Advance(_accounts, now);
    }

    /// <returns>Null when admitted; otherwise how much later the same stream would fit.</returns>
    public TimeSpan? Reserve(DiskRequest request, TimeSpan now, DiskState state)
    {
        var booking = new Booking(request.Reservation, request.Demand, now) { ScheduleId = request.ScheduleId };
        _accounts.Price(booking);

        // The bookings that this one replaces are taken out for the test, and put back if it fails.
        var replaced = ReplacedBy(request);
        foreach (var old in replaced)
        {
            _accounts.Post(old, -1);
        }

        if (request.Precedence == Precedence.Restored)
        {
            _accounts.Post(booking, 1);
        }
        else
        {
            var later = _admission.Admit(booking, request, Settings.Headroom + Settings.SpareShare, now, state);
            if (later is not null)
            {
                foreach (var old in replaced)
                {
                    _accounts.Post(old, 1);
                }

                return later;
            }
        }

        foreach (var old in replaced)
        {
            Forget(old);
        }

        _bookings[booking.Id] = booking;
        booking.Expires = now + Settings.Lease;
        _byExpiry.AddLast(booking.Lease);
        CheckLeaseCount();
        foreach (var failed in request.FailedNodes)
        {
            _accounts.Of(failed).FailedUntil = now + Settings.ReadAhead;
        }

        return null;
    }

    /// <summary>The part of the present capacity, up to all of it, in which the bookings would still pass their test.</summary>
    public double NeededPart(TimeSpan now, DiskState state)
    {
        string[] failed = [.. _accounts.Peers.Where(peer => IsFailed(peer.Value)).Select(peer => peer.Key)];
        return Count == 0 ? 0 : _admission.NeededPart(failed, now, state);
    }

    /// <param name="scheduleId">0 for any.</param>
    /// <returns>False when the reservation is not held, or is held for another schedule.</returns>
    public bool Renew(ulong reservation, ulong scheduleId, TimeSpan now)
    {
        if (!_bookings.TryGetValue(reservation, out var booking))
        {
            return false;
        }

        booking.Expires = now + Settings.Lease;
        _byExpiry.Remove(booking.Lease);
        _byExpiry.AddLast(booking.Lease);
        return scheduleId == 0 || scheduleId == booking.ScheduleId || now - booking.BookedAt < OwnerHearsWithin;
    }

    public void Release(ulong reservation)
    {
        if (_bookings.TryGetValue(reservation, out var booking))
        {
            _accounts.Post(booking, -1);
            Forget(booking);
        }
    }

    /// <summary>Finds a read whose time is still booked. A request for a stand-in read marks its peer as failed.</summary>
    public BookedStep? Claim(ulong reservation, int number, TimeSpan now)
    {
        if (!_bookings.TryGetValue(reservation, out var booking))
        {
            return null;
        }

        foreach (var schedule in booking.Schedules)
        {
            var step = new BookedStep(booking, schedule, schedule.IndexOf(number));
            if (step.Index < 0)
            {
                continue;
            }

            // What was read early may have been dropped, or been a rendition that was not taken. Its time is still booked.
            if (step.Read.State == ReadState.Done)
            {
                step.Read.State = ReadState.Booked;
            }

            if (step.Read.State != ReadState.Booked)
            {
                return null;
            }

            if (schedule.Peer is not null)
            {
                _accounts.Of(schedule.Peer).FailedUntil = now + Settings.ReadAhead;
                _accounts.Post(step, -1);
                step.Read.StoodIn = true;
                _accounts.Post(step, 1);
            }

            return step;
        }

        return null;
    }

    public void Done(BookedStep step)
    {
        if (step.Read.State != ReadState.Booked)
        {
            return;
        }

        step.Read.State = ReadState.Done;
        _credits.Add(step, _accounts, _now);
    }

    /// <summary>How many seconds of other work fit before a booked read would be late, up to <paramref name="wanted"/>.</summary>
    /// <returns>Also the latest deadline at which less than that is left.</returns>
    public (double Seconds, TimeSpan TightUntil) Slack(TimeSpan now, DiskState state, double wanted)
    {
        var vectors = RealDemand();
        var capacity = Slots.Length.TotalSeconds * (1 - DiskAdmission.Margin) / state.Slowdown;
        var slack = -state.Backlog - (capacity * ((now - Slots.Start(_accounts.Slot)) / Slots.Length));
        var least = wanted;
        var tight = _accounts.Slot;

        // Admission ensures that no later run of slots needs more than one read-ahead, so the search can stop at this slack.
        var safe = wanted + (Settings.ReadAhead.TotalSeconds / state.Slowdown);
        for (var slot = _accounts.Slot + 1; slack < safe && slot <= _accounts.Slot + SlackSlots; slot++)
        {
            var demand = VectorTest.DemandAt(vectors, slot);
            slack += capacity - ((double)demand / TimeSpan.MicrosecondsPerSecond);
            if (demand > 0 && slack < wanted)
            {
                least = Math.Min(least, slack);
                tight = slot;
            }
        }

        return (Math.Max(0, least), Slots.Start(tight + 1));
    }

    public double Quantum(Booking booking) =>
        _accounts.Policy.Quantum(booking.Schedules[0], _accounts.Own.ShortestPeriod);

    public double[] ReservedAhead(int seconds)
    {
        var vectors = RealDemand();
        var shares = new double[seconds];
        var slotsPerSecond = Slots.Of(TimeSpan.FromSeconds(1));
        for (var slot = 0; slot < seconds * slotsPerSecond; slot++)
        {
            var demand = VectorTest.DemandAt(vectors, _accounts.Slot + 1 + slot);
            shares[slot / slotsPerSecond] += (double)demand / TimeSpan.MicrosecondsPerSecond;
        }

        return shares;
    }

    /// <summary>Checks the leases and all the kept sums against the bookings. It visits every booked read.</summary>
    public void Audit()
    {
        CheckLeaseCount();
        foreach (var booking in _byExpiry)
        {
            Invariant.Check(_bookings.GetValueOrDefault(booking.Id) == booking, "every lease belongs to a booking that is held");
        }

        _accounts.Audit(_byExpiry);
    }

    private bool IsFailed(DiskAccount peer) => peer.FailedUntil > _now;

    private List<Booking> ReplacedBy(DiskRequest request)
    {
        var replaced = new List<Booking>();
        if (_bookings.TryGetValue(request.Reservation, out var repeated))
        {
            replaced.Add(repeated);
        }

        if (request.Replaces != request.Reservation && _bookings.TryGetValue(request.Replaces, out var named))
        {
            replaced.Add(named);
        }

        return replaced;
    }

    /// <summary>The demand that will really come: the node's own, and that of the peers that are down now.</summary>
    private ReadOnlySpan<DemandVector> RealDemand()
    {
        _real.Clear();
        _real.Add(_accounts.Own.Demand);
        foreach (var peer in _accounts.Peers.Values)
        {
            if (IsFailed(peer))
            {
                _real.Add(peer.Demand);
            }
        }

        return CollectionsMarshal.AsSpan(_real);
    }

    private void Forget(Booking booking)
    {
        _bookings.Remove(booking.Id);
        _byExpiry.Remove(booking.Lease);
        CheckLeaseCount();
    }

    private void CheckLeaseCount() => Invariant.Check(_bookings.Count == _byExpiry.Count, "every booking has exactly one lease");
}
