using System.Runtime.InteropServices;
using Rondo.Core.Admission.Disks.Policies;

namespace Rondo.Core.Admission.Disks;

/// <summary>Decides whether one more booking fits, now and after any failures that must be tolerated.</summary>
internal sealed class DiskAdmission(DiskAccounts accounts)
{
    /// <summary>The share of the disk that is never given out, to cover what the cost of a read leaves out.</summary>
    public const double Margin = 0.01;

    /// <summary>A read is booked up to a slot before its deadline, and the slot in which it is done is not banked.</summary>
    private const int UnbankedSlots = 2;

    /// <summary>Keeps the bank under the 60 s that <see cref="VectorTest"/> can sum.</summary>
    private const int MaxBankedSlots = 118;

    /// <summary>A shortfall in this many coming slots is past mending.</summary>
    private const int StartingSlots = 2;

    /// <summary>The length of a stream's opening, in read-aheads. Policies that test sums still test it slot by slot.</summary>
    private const int OpeningReadAheads = 2;

    private const double NeededPrecision = 0.002;

    /// <summary>The delays, in seconds, that are tried for a refused booking. The last is the answer when none fits.</summary>
    private static readonly double[] Shifts = [0.5, 1, 1.5, 2, 2.5, 3, 4, 6, 8, 12, 16, 24, 32, 48, 60];

    private readonly FailureScenarios _scenarios = new();
    private readonly List<DemandVector> _vectors = [];
    private VectorTest _test;
    private long _bank;

    /// <summary>How far ahead the last miss lay. The next is likely to lie as near, so that stretch is tried first.</summary>
    private long _missedWithin;

    /// <summary>Posts the booking if it fits.</summary>
    /// <returns>Null, or how much later it would fit.</returns>
    public TimeSpan? Admit(Booking booking, DiskRequest request, double headroom, TimeSpan now, DiskState state)
    {
        var share = 1 - Margin - (request.Precedence == Precedence.Newcomer ? headroom : 0);
        PrepareTest(share, now, state);
        accounts.PostTotals(booking, 1);
        _scenarios.Prepare(accounts, request.FailedNodes);
        if (!_scenarios.All(scenario => SumsFit(scenario, booking.IsGuaranteed, share, state)))
        {
            // A sum over streams shrinks only when one of them ends, so a short delay would not help.
            booking.Shift = TimeSpan.FromSeconds(Shifts[^1]);
        }
        else if (!booking.IsGuaranteed)
        {
            // Predictive reads hold no slots, so the sums are their whole test.
            return null;
        }
        else if (TryPost(booking))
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

    /// <summary>The least part of the capacity, up to all of it, in which what is booked would pass the test.</summary>
    public double NeededPart(IReadOnlyCollection<string> failed, TimeSpan now, DiskState state)
    {
        var tooLittle = 0.0;
        var enough = 1.0;
        while (enough - tooLittle > NeededPrecision)
        {
            var part = (tooLittle + enough) / 2;
            if (HoldsIn(part, failed, now, state))
            {
                enough = part;
            }
            else
            {
                tooLittle = part;
            }
        }

        return enough;
    }

    private bool HoldsIn(double part, IReadOnlyCollection<string> failed, TimeSpan now, DiskState state)
    {
        var share = part * (1 - Margin);
        PrepareTest(share, now, state);
        _scenarios.Prepare(accounts, failed);
        return _scenarios.All(scenario => SumsFit(scenario, guaranteed: true, share, state))
            && (!accounts.Policy.TestsEverySlot || SlotsFit(first: accounts.Slot + 1 + StartingSlots, last: long.MaxValue, settle: true));
    }

    private void PrepareTest(double share, TimeSpan now, DiskState state)
    {
        var capacity = (int)(Slots.Microseconds * share / state.Slowdown);
        var bankedSlots = (int)Math.Clamp(Slots.Of(accounts.Settings.ReadAhead) - UnbankedSlots, 0, MaxBankedSlots);
        _test = new(capacity, capacity * bankedSlots);

        // The bank starts in debt by the part of this slot that has passed, and by the work that is already waiting.
        var elapsed = (now - Slots.Start(accounts.Slot)) / Slots.Length * capacity;
        _bank = -(long)(elapsed + (state.Backlog * TimeSpan.MicrosecondsPerSecond));
    }

    /// <summary>
    /// A Predictive stream cannot harm a Guaranteed one, which is never delayed for it; the reverse must be tested.
    /// </summary>
    private bool SumsFit(List<DiskAccount> scenario, bool guaranteed, double share, DiskState state)
    {
        var load = default(StreamLoad);
        var period = double.PositiveInfinity;
        var predicted = 0.0;
        var predictive = 0;
        foreach (var account in scenario)
        {
            load = load.Plus(account.Load);
            period = Math.Min(period, account.ShortestPeriod);
            predicted += account.Predicted;
            predictive += account.PredictiveSchedules;
        }

        return (predictive == 0 || predicted * state.Observed <= share)
            && (!guaranteed || accounts.Policy.Admits(load, period, share / state.Slowdown));
    }

    /// <summary>Sets the booking's shift to the shortest delay at which it fits, and leaves its reads unposted.</summary>
    private void FindShift(Booking booking)
    {
        foreach (var shift in Shifts)
        {
            booking.Shift = TimeSpan.FromSeconds(shift);
            if (shift == Shifts[^1])
            {
                return;
            }

            if (TryPost(booking))
            {
                accounts.PostReads(booking, -1, long.MaxValue);
                return;
            }
        }
    }

    /// <summary>Posts the booking's reads if they fit their slots. The near slots go first, since a refusal there is cheap.</summary>
    private bool TryPost(Booking booking)
    {
        var last = booking.Slot(booking.Schedules.Max(schedule => schedule.LastDue));
        var first = booking.Schedules.Min(schedule => schedule.Reads.Length > 0 ? booking.Slot(schedule.FirstDue) : last);
        var everySlot = accounts.Policy.TestsEverySlot;
        var openingEnd = Math.Min(last, first + (OpeningReadAheads * Slots.Of(accounts.Settings.ReadAhead)));
        var near = everySlot ? accounts.Slot + _missedWithin : openingEnd;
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
        while (slot < first)
        {
            // The newcomer has no read in these slots, so a shortfall there is only carried forward.
            bank = Math.Min(bank, _test.MaxBanked) + _test.Capacity - VectorTest.DemandAt(vectors, slot);
            slot++;
        }

        var miss = _test.FirstMiss(vectors, slot, last, bank, settle);
        if (miss == VectorTest.Passed)
        {
            return true;
        }

        _missedWithin = 2 * (miss - accounts.Slot);
        return false;
    });
}
