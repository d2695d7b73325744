using System.Runtime.CompilerServices;
using Rondo.Core.Admission.Disks.Policies;
using Rondo.Core.Scheduling;

namespace Rondo.Core.Admission.Disks;

/// <summary>Keeps the sums of the bookings, so that no test has to visit the streams one by one.</summary>
internal sealed class DiskAccounts
{
    /// <summary>The cap on one read's price. It exceeds any read-ahead, so a capped read still fails the test.</summary>
    private const double MaxPriceSeconds = 120;

    private readonly Dictionary<string, DiskAccount> _peers = [];

    public DiskAccounts(DiskSettings settings, long slot)
    {
        Settings = settings;
        Policy = DiskPolicy.For(settings);
        MoveTo(slot);
    }

    public DiskSettings Settings { get; private set; }

    public DiskPolicy Policy { get; }

    /// <summary>The slot that is under way. Only later ones hold demand.</summary>
    public long Slot { get; private set; }

    public DiskAccount Own { get; } = new();

    public IReadOnlyDictionary<string, DiskAccount> Peers => _peers;

    /// <summary>Takes new settings, unless they would change the price of some booking.</summary>
    public bool TryConfigure(DiskSettings settings)
    {
        // What cannot affect a price is listed, rather than what can, so that a setting added later is repriced by default.
        var comparable = settings with
        {
            Headroom = Settings.Headroom,
            SpareShare = Settings.SpareShare,
            FailuresToTolerate = Settings.FailuresToTolerate,
            Lease = Settings.Lease,
            Paced = Settings.Paced,
            Burst = Settings.Burst,
            Round = Settings.Round,
            Scheduler = Settings.Scheduler,
        };
        if (!Policy.HasQuanta)
        {
            comparable = comparable with { Confidence = Settings.Confidence, Scattering = Settings.Scattering };
        }

        if (comparable != Settings)
        {
            return false;
        }

        Settings = settings;
        return true;
    }

    public void MoveTo(long slot)
    {
        Invariant.Check(slot >= Slot, "the current slot never goes back");
        Slot = slot;
        Own.Demand.ForgetBefore(slot);
        foreach (var (name, peer) in _peers)
        {
            peer.Demand.ForgetBefore(slot);
            if (peer.Schedules == 0)
            {
                _peers.Remove(name);
            }
        }
    }

    /// <summary>A peer's account, which is opened if need be, or the node's own for null.</summary>
    public DiskAccount Of(string? peer)
    {
        if (peer is null)
        {
            return Own;
        }

        if (!_peers.TryGetValue(peer, out var account))
        {
            account = new();
            _peers[peer] = account;
            account.Demand.ForgetBefore(Slot);
        }

        return account;
    }

    /// <summary>Works out what the booking weighs under these settings.</summary>
    [MethodImpl(Compiled.AtOnce)]
    public void Price(Booking booking)
    {
        foreach (var schedule in booking.Schedules)
        {
            var seconds = 0.0;
            var work = 0.0;
            foreach (ref readonly var read in schedule.Reads.AsSpan())
            {
                seconds += Settings.Disk.Cost(read.Bytes);
                work += Work.Of(read.Bytes);
            }

            schedule.Share = seconds / schedule.Seconds;
            schedule.Work = work / schedule.Seconds;
            schedule.Predicted = PredictedLoad.Of(schedule, booking.OnTimeFraction, Settings);
            if (booking.IsGuaranteed && schedule.Reads.Length > 0)
            {
                var (load, period) = Policy.Weigh(schedule);
                schedule.Load = load;
                schedule.Period = period;
            }
            else
            {
                schedule.Load = default;
                schedule.Period = double.PositiveInfinity;
            }
        }
    }

    /// <summary>Adds a booking (sign 1) or takes it out (sign -1).</summary>
    public void Post(Booking booking, int sign)
    {
        PostTotals(booking, sign);
        PostReads(booking, sign, long.MaxValue);
    }

    public void PostTotals(Booking booking, int sign)
    {
        foreach (var schedule in booking.Schedules)
        {
            Of(schedule.Peer).Post(schedule, booking.IsGuaranteed, sign);
        }
    }

    /// <summary>Posts a Guaranteed booking's coming reads to the demand vectors, up to a last slot.</summary>
    [MethodImpl(Compiled.AtOnce)]
    public void PostReads(Booking booking, int sign, long lastSlot)
    {
        if (!booking.IsGuaranteed)
        {
            return;
        }

        foreach (var schedule in booking.Schedules)
        {
            var demand = Of(schedule.Peer).Demand;
            foreach (ref readonly var read in schedule.Reads.AsSpan())
            {
                var slot = booking.Slot(read);
                if (slot > Slot && slot <= lastSlot && read.State != ReadState.Credited)
                {
                    var target = read.StoodIn ? Own.Demand : demand;
                    target.Add(slot, sign * Microseconds(read.Bytes));
                }
            }
        }
    }

    public void Post(BookedStep step, int sign)
    {
        Invariant.Check(step.Read.State != ReadState.Credited, "a credited read is never posted again");
        if (step.Slot > Slot && step.Booking.IsGuaranteed)
        {
            var account = step.Read.StoodIn ? Own : Of(step.Schedule.Peer);
            account.Demand.Add(step.Slot, sign * Microseconds(step.Read.Bytes));
        }
    }

    /// <summary>Sums the bookings afresh, and checks that the sums kept here are the same.</summary>
    public void Audit(IEnumerable<Booking> bookings)
    {
        var expected = new DiskAccounts(Settings, Slot);
        foreach (var booking in bookings)
        {
            expected.Post(booking, 1);
        }

        Own.Audit(expected.Own, Slot + 1);
        Invariant.Check(expected._peers.Keys.All(_peers.ContainsKey), "every peer that a booking stands in for has an account");
        foreach (var (name, peer) in _peers)
        {
            peer.Audit(expected.Of(name), Slot + 1);
        }
    }

    /// <summary>Sizes come from other nodes, so a negative one is possible. It costs nothing rather than freeing time.</summary>
    private int Microseconds(int bytes) =>
        (int)Math.Ceiling(Math.Clamp(Policy.Price(bytes), 0, MaxPriceSeconds) * TimeSpan.MicrosecondsPerSecond);
}
