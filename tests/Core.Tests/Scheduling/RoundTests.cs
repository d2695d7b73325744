using Rondo.Core.Admission;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Orders;
using static Rondo.Core.Tests.Scheduling.DrivenDisk;

namespace Rondo.Core.Tests.Scheduling;

public sealed class RoundTests
{
    private static readonly DiskSettings Declared = new(new RatedDisk(20e6, 3000)) { Paced = true };

    [Fact]
    public void A_twenty_megabyte_disk_plays_over_nine_tenths_of_its_bound_among_downloaders()
    {
        var disk = new DrivenDisk(Declared);
        disk.Flood(ReadPurpose.Spare, 500_000, depth: 50);
        disk.Flood(ReadPurpose.Background, 500_000);
        var admitted = 0;
        for (var tries = 0; tries < 400; tries++)
        {
            admitted += disk.Play(Reads(400, 2, _ => 500_000), ahead: 30) is null ? 0 : 1;
            disk.Run(0.11);
        }

        disk.Run(200);
        disk.Controller.Audit();

        Assert.InRange(admitted, 73, 80);
        Assert.Empty(disk.Late);
        Assert.InRange(disk.Done.Where(done => done.Read.Purpose == ReadPurpose.Stream)
            .Max(done => (done.At - done.Read.Arrived).TotalSeconds), 0, 5);
        Assert.InRange(Share(disk, ReadPurpose.Background), 0.015, 0.04);
    }

    [Theory]
    [InlineData(0, 3, 4)]
    [InlineData(2, 1, 2)]
    public void An_early_read_goes_first_three_seconds_after_its_player_asked(double waited, double atLeast, double atMost)
    {
        var disk = new DrivenDisk(Declared);
        disk.Flood(ReadPurpose.Stream, 500_000, depth: 400);
        var reservation = disk.Play(Reads(1, 2, _ => 500_000, first: 30))!.Value;
        var early = new DiskRead(ReadPurpose.Stream, 0, 500_000) { Reservation = reservation, Waited = Seconds(waited) };

        disk.Enqueue(early);
        disk.Run(20);

        Assert.InRange(disk.Done.Single(done => done.Read == early).At.TotalSeconds, atLeast, atMost);
    }

    [Fact]
    public void No_admitted_read_is_late_whatever_the_titles_and_the_other_work()
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            var model = new DiskModel[] { Declared.Disk, new CappedVolume(20e6, 300), RotatingDisk.Of1994 }[seed % 3];
            var settings = new DiskSettings(model)
            {
                ReadAhead = Seconds(random.Next(2, 12)),
                Scheduler = (Scheduler)random.Next(4),
                Headroom = 0,
            };
            var disk = new DrivenDisk(settings, seed);
            disk.Flood((ReadPurpose)random.Next(3), random.Next(4000, 1_500_000), depth: 30);
            var refused = 0;
            for (var tries = 0; tries < 300; tries++)
            {
                var size = random.Next(50_000, 700_000);
                var burst = random.Next(1, 6);
                var reads = Reads(
                    random.Next(5, 60), 0.5 + (3 * random.NextDouble()), step => size * (step / 4 % 5 == size % 5 ? burst : 1));
                refused += disk.Play(reads, ahead: random.Next(2) * 30) is null ? 1 : 0;
                disk.Run(random.NextDouble() * 0.4);
                disk.Controller.Audit();
            }

            disk.Run(60);
            disk.Controller.Audit();

            Assert.InRange(refused, 30, 290);
            Assert.Equal((seed, 0), (seed, disk.Late.Count()));
        }
    }

    [Fact]
    public void Spare_time_goes_to_streams_then_to_unreserved_viewers_and_background_work_keeps_a_floor()
    {
        var disk = new DrivenDisk(Declared);
        disk.Flood(ReadPurpose.Background, 200_000, depth: 60);
        disk.Run(10);
        Assert.InRange(Share(disk, ReadPurpose.Background), 0.97, 1.02);

        disk = new DrivenDisk(Declared);
        foreach (var purpose in Enum.GetValues<ReadPurpose>())
        {
            disk.Flood(purpose, 200_000, depth: 60);
        }

        disk.Run(60);
        Assert.Equal([0.97, 0, 0.03], Enum.GetValues<ReadPurpose>().Select(purpose => Math.Round(Share(disk, purpose), 2)));
    }

    [Theory]
    [InlineData(true, 0.99, 1.02)]
    [InlineData(false, 9.9, 10.1)]
    public void Spare_work_keeps_to_a_declared_rating_on_a_faster_device(bool declared, double least, double most)
    {
        var disk = new DrivenDisk(Declared with { Paced = declared }) { Slowness = 0.1 };
        disk.Flood(ReadPurpose.Spare, 500_000);
        disk.Run(20);

        Assert.InRange(Share(disk, ReadPurpose.Spare), least, most);
    }

    [Fact]
    public void A_round_holds_a_quarter_second_of_the_oldest_reads_in_order_of_address_and_a_cancelled_read_leaves_it()
    {
        var controller = new DiskController(new(new RatedDisk(1e12, 20)));
        DiskRead[] reads = [.. new[] { 5, 3, 9, 7, 1, 2 }.Select(place => new DiskRead(ReadPurpose.Spare, place << 20, 1))];
        Array.ForEach(reads, read => controller.Enqueue(read, default));
        long? Next()
        {
            var read = controller.Next(default);
            if (read is not null)
            {
                controller.Complete(read, default, default);
            }

            return read?.Address >> 20;
        }

        Assert.Equal(3, Next());
        Assert.Equal((true, false), (controller.Cancel(reads[3]), controller.Cancel(reads[1])));
        Assert.Equal([5, 9, 2, 1, null], new[] { Next(), Next(), Next(), Next(), Next() });
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(8, false)]
    public void A_late_read_keeps_a_deadline_only_for_a_few_seconds(double secondsLate, bool hasDeadline)
    {
        var controller = new DiskController(Declared);
        controller.Reserve(new(1, DiskDemand.Of(Reads(20, 2, _ => 500_000, first: 2))), default);
        var now = Seconds(2 + secondsLate);
        for (var renewed = TimeSpan.Zero; renewed <= now; renewed += Seconds(1))
        {
            Assert.True(controller.Renew(1, renewed));
        }

        var read = new DiskRead(ReadPurpose.Stream, 0, 500_000) { Reservation = 1 };
        controller.Enqueue(read, now);

        Assert.Equal(hasDeadline, read.Deadline is not null);
    }

    [Fact]
    public void A_reserved_read_with_no_booked_time_left_goes_ahead_of_longer_buffers_once_it_is_due()
    {
        var controller = new DiskController(Declared);
        var forLongBuffer = new DiskRead(ReadPurpose.Stream, 0, 20_000_000) { TurnIn = Seconds(10) };
        var spent = new DiskRead(ReadPurpose.Stream, 0, 20_000_000) { Reservation = 1, TurnIn = Seconds(20), DueIn = Seconds(1) };

        controller.Enqueue(forLongBuffer, default);
        controller.Enqueue(spent, default);

        Assert.Same(spent, controller.Next(default));
    }

    [Fact]
    public void A_full_queue_refuses_more_of_its_kind_but_not_reserved_reads()
    {
        var controller = new DiskController(Declared);
        controller.Reserve(new(1, DiskDemand.Of(Reads(1, 2, _ => 1))), default);

        var taken = Enumerable.Range(0, 5000).Count(_ => controller.Enqueue(new(ReadPurpose.Stream, 0, 1), default));

        Assert.Equal(ReadQueue.MaxUnreserved, taken);
        Assert.True(controller.Enqueue(new(ReadPurpose.Stream, 0, 1) { Reservation = 1 }, default));
    }

    [Fact]
    public void A_slow_disk_lowers_admission_until_it_recovers_but_a_hiccup_does_not()
    {
        var disk = new DrivenDisk(Declared with { Paced = false });
        bool TakesHalf()
        {
            var refusal = disk.Controller.Reserve(new(99, DiskDemand.Of(Reads(300, 1, _ => 10_000_000, first: 3))), disk.Now);
            disk.Controller.Release(99);
            return refusal is null;
        }

        double After(double slowness, double seconds)
        {
            disk.Slowness = slowness;
            disk.Run(seconds);
            return disk.Controller.Status(disk.Now).Slowdown;
        }

        disk.Flood(ReadPurpose.Spare, 500_000);
        Assert.Equal((1, 1, 1, true), (After(1, 10), After(100, 2), After(1, 2), TakesHalf()));
        Assert.Equal(3, After(3, 10), 0.01);
        Assert.False(TakesHalf());
        Assert.Equal((1, true), (After(1, 10), TakesHalf()));
    }

    private static double Share(DrivenDisk disk, ReadPurpose purpose) =>
        disk.Done.Where(done => done.Read.Purpose == purpose).Sum(done => done.Read.Expected.TotalSeconds) / disk.Now.TotalSeconds;
}
