using System.Runtime.InteropServices;

namespace Rondo.Core.Admission.Disks;

/// <summary>Decides whether one more booking fits, now and after any failures that must be tolerated.</summary>
internal sealed class DiskAdmission(DiskAccounts accounts)
{
    /// <summary>Kept from everyone, for what the cost of a read leaves out.</summary>
    public const double Margin = 0.01;

    /// <summary>The later starts that a refusal tries, in seconds. The last is answered when none fits.</summary>
    private static readonly double[] Shifts = [0.5, 1, 1.5, 2, 2.5, 3, 4, 6, 8, 12, 16, 24, 32, 48, 60];

    private readonly List<DiskAccount> _scenario = [];
    private readonly List<DiskAccount> _healthy = [];
    private readonly List<DemandVector> _vectors = [];
    private int _furtherFailures;
    private VectorTest _test;
    private long _bank;
    private long _firstSlot;

    /// <summary>How far ahead the last miss lay. The next is likely to lie as near, so that stretch is tried first.</summary>
    private long _missedWithin;

    /// <summary>Posts the booking if it fits.</summary>
    /// <returns>Null, or how much later it would fit.</returns>
    public TimeSpan? Admit(Booking booking, DiskRequest request, TimeSpan now, DiskState state)
    {
        accounts.PostTotals(booking, 1);
        Prepare(request, now, state);
        if (TryPost(booking))
        {
            return null;
        }

        foreach (var shift in Shifts)
        {
            booking.Shift = TimeSpan.FromSeconds(shift);
            if (TryPost(booking))
            {
                accounts.PostReads(booking, -1, long.MaxValue);
                break;
            }
        }

        accounts.PostTotals(booking, -1);
        return booking.Shift;
    }

    private void Prepare(DiskRequest request, TimeSpan now, DiskState state)
    {
        var settings = accounts.Settings;
        var share = (1 - Margin - (request.Precedence == Precedence.Newcomer ? settings.Headroom : 0)) / state.Slowdown;
        var capacity = (int)(Slots.Microseconds * share);

        // A read is booked up to a slot before its deadline, and the slot in which it is done is not banked.
        _test = new(capacity, capacity * (int)Math.Clamp(Slots.Of(settings.ReadAhead) - 2, 0, 118));
        _bank = -(long)(((now - Slots.Start(accounts.Slot)).TotalSeconds * share * 1e6) + (state.Backlog * 1e6));

        _scenario.Clear();
        _healthy.Clear();
        _scenario.Add(accounts.Own);
        foreach (var (name, peer) in accounts.Peers)
        {
            (request.FailedNodes.Contains(name) ? _scenario : _healthy).Add(peer);
        }

        _furtherFailures = Math.Clamp(settings.FailuresToTolerate - request.FailedNodes.Count, 0, _healthy.Count);
    }

    private bool TryPost(Booking booking)
    {
        var last = Slots.Of(booking.BookedAt + booking.Shift + booking.Schedules.Max(schedule => schedule.LastDue)) + 2;
        var near = accounts.Slot + _missedWithin;
        _firstSlot = booking.Schedules.Min(schedule => schedule.Reads.Length > 0 ? booking.Slot(schedule.FirstDue) : last);
        if (_missedWithin > 0 && near < last)
        {
            accounts.PostReads(booking, 1, near);
            var fits = EveryScenario(_furtherFailures, 0, near, settle: false);
            accounts.PostReads(booking, -1, near);
            if (!fits)
            {
                return false;
            }
        }

        accounts.PostReads(booking, 1, long.MaxValue);
        if (EveryScenario(_furtherFailures, 0, last, settle: true))
        {
            return true;
        }

        accounts.PostReads(booking, -1, long.MaxValue);
        return false;
    }

    /// <summary>A failure only adds demand, so the scenarios with the most failures cover the rest.</summary>
    private bool EveryScenario(int failures, int firstPeer, long last, bool settle)
    {
        if (failures == 0)
        {
            return Passes(last, settle);
        }

        for (var peer = firstPeer; peer < _healthy.Count; peer++)
        {
            _scenario.Add(_healthy[peer]);
            var fits = EveryScenario(failures - 1, peer + 1, last, settle);
            _scenario.RemoveAt(_scenario.Count - 1);
            if (!fits)
            {
                return false;
            }
        }

        return true;
    }

    private bool Passes(long last, bool settle)
    {
        _vectors.Clear();
        foreach (var account in _scenario)
        {
            _vectors.Add(account.Demand);
        }

        var vectors = CollectionsMarshal.AsSpan(_vectors);
        var (first, bank) = (accounts.Slot + 1, _bank);
        while (first < Math.Min(_firstSlot, accounts.Slot + 3))
        {
            // The newcomer has no read in these slots, which are about to start, so a shortfall there is only carried forward.
            bank += _test.Capacity - VectorTest.DemandAt(vectors, first++);
        }

        var miss = _test.FirstMiss(vectors, first, last, bank, settle);
        if (miss != VectorTest.Passed)
        {
            _missedWithin = 2 * (miss - accounts.Slot);
        }

        return miss == VectorTest.Passed;
    }
}
