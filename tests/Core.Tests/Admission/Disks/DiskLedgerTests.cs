using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using static Rondo.Core.Tests.Scheduling.DrivenDisk;

namespace Rondo.Core.Tests.Admission.Disks;

public sealed class DiskLedgerTests
{
    private const int Page = 4096;

    /// <summary>A page takes a millisecond, and getting to it next to nothing.</summary>
    private static readonly DiskSettings Settings =
        new(new RatedDisk(1000 * Page, 1e7)) { Headroom = 0.1, ReadAhead = Seconds(6) };

    [Fact]
    public void Newcomers_leave_the_headroom_to_returning_viewers_and_restored_ones_are_not_tested()
    {
        var disk = new DiskController(Settings);
        Assert.Null(disk.Reserve(new(1, Steady(88)), default));

        Assert.NotNull(disk.Reserve(new(2, Steady(5)), default));
        Assert.Null(disk.Reserve(new(2, Steady(10), Precedence.Returning), default));
        Assert.NotNull(disk.Reserve(new(3, Steady(5), Precedence.Returning), default));
        Assert.Null(disk.Reserve(new(3, Steady(50), Precedence.Restored), default));
        Assert.Equal(3, disk.Streams);
    }

    [Fact]
    public void A_node_that_is_back_takes_only_restored_streams_at_first()
    {
        var disk = new DiskController(Settings);
        disk.Recover(Seconds(10));

        Assert.Equal(Seconds(1.5), disk.Reserve(new(1, Steady(1)), Seconds(10.5)));
        Assert.Null(disk.Reserve(new(2, Steady(1), Precedence.Restored), Seconds(10.5)));
        Assert.Null(disk.Reserve(new(1, Steady(1)), Seconds(12)));
    }

    [Fact]
    public void A_booking_may_take_the_place_of_another_which_stays_if_it_is_refused()
    {
        var disk = new DiskController(Settings);
        disk.Reserve(new(1, Steady(60)), default);

        Assert.Null(disk.Reserve(new(1, Steady(70)), default));
        Assert.NotNull(disk.Reserve(new(2, Steady(95)) { Replaces = 1 }, default));
        Assert.Equal(0.7, disk.Status(default).Reserved, 0.001);
        Assert.NotNull(disk.Reserve(new(3, Steady(30)), default));
        Assert.Null(disk.Reserve(new(2, Steady(80)) { Replaces = 1 }, default));
        Assert.Equal((false, true), (disk.Renew(1, default), disk.Renew(2, default)));
    }

    [Fact]
    public void A_lease_that_is_not_renewed_frees_all_its_time()
    {
        var disk = new DiskController(Settings);
        disk.Reserve(new(1, Steady(40)), default);
        disk.Reserve(new(2, Steady(40)), default);

        Assert.True(disk.Renew(2, Seconds(5.9)));
        Assert.False(disk.Renew(1, Seconds(6)));
        Assert.Equal(0.4, disk.ReservedAhead(Seconds(6), 20).Average(), 0.001);
        Assert.All(disk.ReservedAhead(Seconds(12), 20), share => Assert.Equal(0, share));
    }

    [Fact]
    public void A_refusal_names_the_first_later_start_that_fits()
    {
        for (var busy = 1; busy <= 8; busy++)
        {
            var disk = new DiskController(Settings);
            Assert.Null(disk.Reserve(new(1, DiskDemand.Of(Reads(busy, 0.5, _ => 440 * Page, first: 0.5))), default));
            DiskRequest Wanted(double delay) => new(2, DiskDemand.Of(Reads(100, 2, _ => 800 * Page, first: 1 + delay)));

            var later = disk.Reserve(Wanted(0), default)!.Value.TotalSeconds;

            Assert.NotNull(disk.Reserve(Wanted(later - (later <= 3 ? 0.5 : 1)), default));
            Assert.Null(disk.Reserve(Wanted(later), default));
        }
    }

    [Theory]
    [InlineData(0, new string[0], 8)]
    [InlineData(1, new string[0], 2)]
    [InlineData(2, new string[0], 1)]
    [InlineData(0, new[] { "light" }, 4)]
    [InlineData(1, new[] { "light" }, 4)]
    [InlineData(2, new[] { "light" }, 1)]
    [InlineData(1, new[] { "stranger" }, 2)]
    public void Time_is_kept_for_the_failed_peers_and_the_worst_that_may_yet_fail(int tolerated, string[] failed, int streams)
    {
        var disk = new DiskController(Settings with { FailuresToTolerate = tolerated });
        var standIns =
            new Dictionary<string, IReadOnlyList<PlannedRead>> { ["light"] = Steady(10).Reads, ["heavy"] = Steady(30).Reads };
        var demand = Steady(10) with { StandIns = standIns };

        Assert.Equal(streams, Enumerable.Range(1, 20)
            .Count(id => disk.Reserve(new((ulong)id, demand) { FailedNodes = failed }, default) is null));
    }

    [Fact]
    public void A_stand_in_read_is_guaranteed_and_shows_that_its_peer_is_down()
    {
        var disk = new DiskController(Settings);
        PlannedRead[] reads = [.. Steady(40).Reads];
        var standIns =
            new Dictionary<string, IReadOnlyList<PlannedRead>> { ["peer"] = [.. reads.Where(read => read.Step % 2 == 1)] };
        disk.Reserve(new(1, new([.. reads.Where(read => read.Step % 2 == 0)], standIns, 1)), default);
        Assert.Equal(0.2, disk.Status(default).Reserved, 0.001);

        var read = new DiskRead(ReadPurpose.Stream, 0, reads[3].Bytes) { Reservation = 1, Step = 3 };
        disk.Enqueue(read, default);

        Assert.Equal(reads[3].Due, read.Deadline);
        Assert.Equal(0.4, disk.Status(default).Reserved, 0.001);
        disk.Release(1);
        Assert.All(disk.ReservedAhead(default, 20), share => Assert.Equal(0, share));
    }

    [Fact]
    public void A_read_done_early_is_credited_only_when_its_deadline_is_near()
    {
        var disk = new DiskController(Settings with { Lease = Seconds(100) });
        disk.Reserve(new(1, Steady(40)), default);
        DiskRead Read(int step)
        {
            var read = new DiskRead(ReadPurpose.Stream, 0, 400 * Page) { Reservation = 1, Step = step };
            disk.Enqueue(read, default);
            disk.Complete(disk.Next(default)!, default, default);
            return read;
        }

        Assert.All(Enumerable.Range(0, 30).Select(Read), read => Assert.NotNull(read.Deadline));

        foreach (var now in new[] { 0, 10, 20 })
        {
            Assert.Equal([0, 0, 0, 0, 0, 0.4, 0.4], disk.ReservedAhead(Seconds(now), 7).Select(share => Math.Round(share, 2)));
        }

        // A chunk that was dropped can be read again for as long as its time is booked, and no longer.
        foreach (var (step, deadline) in new (int, TimeSpan?)[] { (29, Seconds(30)), (22, null) })
        {
            var again = new DiskRead(ReadPurpose.Stream, 0, Page) { Reservation = 1, Step = step };
            disk.Enqueue(again, Seconds(20));
            Assert.Equal((again, deadline), (disk.Next(Seconds(20)), again.Deadline));
        }
    }

    [Fact]
    public void A_peak_in_the_twentieth_hour_counts()
    {
        var disk = new DiskController(Settings);
        DiskDemand Long(int peakAt) => DiskDemand.Of(Reads(36_000, 2, step => Page * (step == peakAt ? 3000 : 100)));

        Assert.Null(disk.Reserve(new(1, Long(35_990)), default));
        Assert.Equal(Seconds(1.5), disk.Reserve(new(2, Long(35_990)), default));
        Assert.Null(disk.Reserve(new(2, Long(35_000)), default));
    }

    [Fact]
    public void Small_reads_run_out_of_operations_long_before_bytes()
    {
        var disk = new DiskController(new(new RatedDisk(1e9, 100)) { Headroom = 0 });
        var demand = DiskDemand.Of(Reads(3000, 0.1, _ => 100));

        Assert.Equal(9, Enumerable.Range(1, 20).Count(id => disk.Reserve(new((ulong)id, demand), default) is null));
    }

    /// <summary>Ten minutes of a given percentage of the disk.</summary>
    private static DiskDemand Steady(int percent) => DiskDemand.Of(Reads(600, 1, _ => percent * 10 * Page));
}
