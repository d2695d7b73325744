using System.Runtime.CompilerServices;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks.Policies;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Orders;
using Rondo.Core.Scheduling.Placing;
using static Rondo.Core.Tests.Scheduling.DrivenDisk;

namespace Rondo.Core.Tests.Admission.Disks;

public sealed class DiskConfigureTests
{
    private const int Page = 4096;

    private static readonly DiskSettings Settings = new(new CountingDisk(new())) { Headroom = 0.1 };

    [Fact]
    public void Settings_that_do_not_affect_prices_price_nothing_again()
    {
        Assert.False(Reprices(DiskPolicyKind.Qpms, settings => settings with { Headroom = 0.5 }));
        Assert.False(Reprices(DiskPolicyKind.Qpms, settings => settings with { FailuresToTolerate = 2 }));
        Assert.False(Reprices(DiskPolicyKind.Qpms, settings => settings with { Lease = Seconds(60) }));
        Assert.False(Reprices(DiskPolicyKind.Qpms, settings => settings with { Paced = true }));
        Assert.False(Reprices(DiskPolicyKind.Qpms, settings => settings with { Round = Seconds(1) }));
        Assert.False(Reprices(DiskPolicyKind.Qpms, settings => settings with { Scheduler = Scheduler.Sstf }));
        Assert.False(Reprices(DiskPolicyKind.Vector, settings => settings with { Confidence = 0.9 }));
        Assert.False(Reprices(DiskPolicyKind.Vector, settings => settings with { Scattering = new Scattering(1, 0.001, 0, 0.001) }));
    }

    [Fact]
    public void Settings_that_affect_prices_price_the_bookings_again()
    {
        Assert.True(Reprices(DiskPolicyKind.Vector, settings => settings with { Disk = (CountingDisk)settings.Disk with { Pages = 500 } }));
        Assert.True(Reprices(DiskPolicyKind.Vector, settings => settings with { Policy = DiskPolicyKind.WorstCase }));
        Assert.True(Reprices(DiskPolicyKind.Vector, settings => settings with { ReadAhead = Seconds(10) }));
        Assert.True(Reprices(DiskPolicyKind.Qpms, settings => settings with { Confidence = 0.9 }));
        Assert.True(Reprices(DiskPolicyKind.RoundRobin, settings => settings with { Scattering = new Scattering(1, 0.001, 0, 0.001) }));
    }

    [Fact]
    public void A_new_headroom_applies_to_the_next_newcomer()
    {
        var disk = new DiskController(Settings);
        disk.Reserve(new(1, Steady(50)), default);

        disk.Configure(Settings with { Headroom = 0.4 }, default);
        Assert.NotNull(disk.Reserve(new(2, Steady(30)), default));

        disk.Configure(Settings, default);
        Assert.Null(disk.Reserve(new(2, Steady(30)), default));
    }

    [Fact]
    public void A_new_number_of_failures_counts_the_stand_ins_that_are_already_booked()
    {
        var disk = new DiskController(Settings);
        var standIns = new Dictionary<string, IReadOnlyList<PlannedRead>> { ["peer"] = Steady(60).Reads };
        disk.Reserve(new(1, Steady(10) with { StandIns = standIns }), default);

        disk.Configure(Settings with { FailuresToTolerate = 1 }, default);
        Assert.NotNull(disk.Reserve(new(2, Steady(30)), default));

        disk.Configure(Settings, default);
        Assert.Null(disk.Reserve(new(2, Steady(30)), default));
    }

    [Fact]
    public void A_new_lease_applies_from_the_next_renewal()
    {
        var disk = new DiskController(Settings);
        disk.Reserve(new(1, Steady(10)), default);

        disk.Configure(Settings with { Lease = Seconds(60) }, default);
        disk.Renew(1, Seconds(1));

        Assert.True(disk.Renew(1, Seconds(50)));
    }

    private static bool Reprices(DiskPolicyKind policy, Func<DiskSettings, DiskSettings> change)
    {
        var priced = new StrongBox<int>();
        var disk = new DiskController(new(new CountingDisk(priced)) { Policy = policy });
        disk.Reserve(new(1, Steady(10), Precedence.Restored), default);
        var changed = change(disk.Settings);
        priced.Value = 0;

        disk.Configure(changed, default);

        var repriced = priced.Value > 0;
        Assert.Equal(changed, disk.Settings);
        disk.Audit();
        return repriced;
    }

    /// <summary>Ten minutes of a given percentage of the disk.</summary>
    private static DiskDemand Steady(int percent) => DiskDemand.Of(Reads(600, 1, _ => percent * 10 * Page));

    /// <summary>Reads <paramref name="Pages"/> pages a second, and counts how often it is asked for a price.</summary>
    private sealed record CountingDisk(StrongBox<int> Priced, int Pages = 1000) : DiskModel
    {
        public override double Bandwidth => Pages * Page;

        public override double Iops => 1e7;

        public override double Cost(int bytes)
        {
            Priced.Value++;
            return base.Cost(bytes);
        }
    }
}
