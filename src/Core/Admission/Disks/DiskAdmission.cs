using System.Runtime.InteropServices;
using Rondo.Core.Admission.Disks.Policies;

namespace Rondo.Core.Admission.Disks;

/// <summary>Decides whether one more booking fits, now and after any failures that must be tolerated.</summary>
internal sealed class DiskAdmission(DiskAccounts accounts)
{
    /// <summary>Kept from everyone, for what the cost of a read leaves out.</summary>
    public const double Margin = 0.01;

    /// <summary>The later starts that a refusal tries, in seconds. The last is answered when none fits.</summary>
    private static readonly double[] Shifts = [0.5, 1, 1.5, 2, 2.5, 3, 4, 6, 8, 12, 16, 24, 32, 48, 60];

    private readonly FailureScenarios _scenarios = new();
    private readonly List<DemandVector> _vectors = [];
    private VectorTest _test;
    private long _bank;

    /// <summary>How far ahead the last miss lay. The next is likely to lie as near, so that stretch is tried first.</summary>
    private long _missedWithin;

    /// <summary>Posts the booking if it fits.</summary>
    /// <returns>Null, or how much later it would fit.</returns>
    public TimeSpan? Admit(Booking booking, DiskRequest request, TimeSpan now, DiskState state)
    {
        var settings = accounts.Settings;
        var share = 1 - Margin - (request.Precedence == Precedence.Newcomer ? settings.Headroom : 0);
        var capacity = (int)(Slots.Microseconds * share / state.Slowdown);

        // A read is booked up to a slot before its deadline, and the slot in which it is done is not banked.
        _test = new(capacity, capacity * (int)Math.Clamp(Slots.Of(settings.ReadAhead) - 2, 0, 118));
        _bank = -(long)(((now - Slots.Start(accounts.Slot)) / Slots.Length * capacity) + (state.Backlog * 1e6));

        accounts.PostTotals(booking, 1);
        _scenarios.Prepare(accounts, request.FailedNodes);
        if (!_scenarios.All(scenario => SumsFit(scenario, booking, share, state)))
        {
            // A sum over streams shrinks only when one of them ends.
            booking.Shift = TimeSpan.FromSeconds(Shifts[^1]);
        }
        else if (!booking.IsGuaranteed || TryPost(booking))
        {
            return null;
        }
        else
        {
            FindShift(booking);
        }

        accounts.PostTotals(booking, -1);
        return booking.Shift;
    }

    /// <summary>
    /// A Predictive stream cannot harm a Guaranteed one, which is never delayed for it; the reverse must be tested.
    /// </summary>
    private bool SumsFit(List<DiskAccount> scenario, Booking booking, double share, DiskState state)
    {
        var load = default(StreamLoad);
        var period = double.PositiveInfinity;
        var predicted = 0.0;
        var predictive = 0;
        foreach (var account in scenario)
        {
            load = load.Plus(account.Load);
            period = Math.Min(period, account.ShortestPeriod);
            predicted = predicted + account.Predicted;
            predictive = predictive + account.PredictiveSchedules;
        }

        return (predictive == 0 || predicted * state.Observed <= share)
            && (!booking.IsGuaranteed || accounts.Policy.Admits(load, period, share / state.Slowdown));
    }

    private void FindShift(Booking booking)
    {
        foreach (var shift in Shifts)
        {
            booking.Shift = TimeSpan.FromSeconds(shift);
            if (shift < Shifts[^1] && TryPost(booking))
            {
                accounts.PostReads(booking, -1, long.MaxValue);
                return;
            }
        }
    }

    private bool TryPost(Booking booking)
    {
        var last = booking.Slot(booking.Schedules.Max(schedule => schedule.LastDue));
        var first = booking.Schedules.Min(schedule => schedule.Reads.Length > 0 ? booking.Slot(schedule.FirstDue) : last);
        var everySlot = accounts.Policy.TestsEverySlot;
        var near = everySlot ? accounts.Slot + _missedWithin : Math.Min(last, first + (2 * Slots.Of(accounts.Settings.ReadAhead)));
        if (!everySlot || (near >= first && near < last))
        {
            accounts.PostReads(booking, 1, near);
            var fits = SlotsFit(first, near, settle: false);
            accounts.PostReads(booking, -1, near);
            if (!fits)
            {
                return false;
            }
        }

        accounts.PostReads(booking, 1, long.MaxValue);
        if (!everySlot || SlotsFit(first, last, settle: true))
        {
            return true;
        }

        accounts.PostReads(booking, -1, long.MaxValue);
        return false;
    }

    private bool SlotsFit(long first, long last, bool settle) => _scenarios.All(scenario =>
    {
        _vectors.Clear();
        foreach (var account in scenario)
        {
            _vectors.Add(account.Demand);
        }

        var vectors = CollectionsMarshal.AsSpan(_vectors);
        var slot = accounts.Slot + 1;
        var bank = _bank;
        while (slot < Math.Min(first, accounts.Slot + 3))
        {
            // The newcomer has no read in these slots, which are about to start, so a shortfall there is only carried forward.
            bank = Math.Min(bank, _test.MaxBanked) + _test.Capacity - VectorTest.DemandAt(vectors, slot++);
        }

        var miss = _test.FirstMiss(vectors, slot, last, bank, settle);
        _missedWithin = miss == VectorTest.Passed ? _missedWithin : 2 * (miss - accounts.Slot);
        return miss == VectorTest.Passed;
    });
}
