using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Admission.Disks.Policies;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using static Rondo.Core.Tests.Scheduling.DrivenDisk;

namespace Rondo.Core.Tests.Admission.Disks;

public sealed class DiskInvariantTests
{
    private const int OneSecond = 1 << 20;

    private static readonly DiskSettings Settings = new(new RatedDisk(OneSecond, double.PositiveInfinity));

    [Fact]
    public void A_slot_that_overflows_an_int_stays_full_and_empties_exactly()
    {
        var disk = new DiskController(Settings);
        for (var id = 1ul; id <= 5; id++)
        {
            disk.Reserve(new(id, DiskDemand.Of(Reads(18, every: 0, _ => int.MaxValue, first: 10)), Precedence.Restored), default);
            disk.Audit();
        }

        for (var id = 1ul; id <= 5; id++)
        {
            Assert.InRange(disk.ReservedAhead(default, 20).Sum(), 2000, double.MaxValue);
            disk.Release(id);
            disk.Audit();
        }

        Assert.Equal(0, disk.ReservedAhead(default, 20).Sum());
    }

    [Theory]
    [InlineData(4295, 0, 0)]
    [InlineData(1432, 1432, 1431)]
    [InlineData(3000, 3000, 1)]
    public void Demand_that_would_wrap_round_to_almost_nothing_is_refused(int own, int firstPeer, int secondPeer)
    {
        // 4295 s is just over 2^32 microseconds. The reads lie far enough ahead to be tested a tile at a time.
        static PlannedRead[] Burst(int seconds) => Reads(seconds, every: 0, _ => OneSecond, first: 1000);
        var standIns = new Dictionary<string, IReadOnlyList<PlannedRead>> { ["a"] = Burst(firstPeer), ["b"] = Burst(secondPeer) };
        var disk = new DiskController(Settings with { FailuresToTolerate = 2 });

        Assert.NotNull(disk.Reserve(new(1, new(Burst(own), standIns, 1)), default));
        disk.Audit();
    }

    [Fact]
    public void A_read_may_complete_after_its_booking_was_released_replaced_or_repriced()
    {
        var demand = DiskDemand.Of(Reads(20, 1, _ => 4096, first: 2));
        Action<DiskController>[] changes =
        [
            disk => disk.Release(1),
            disk => disk.Reserve(new(1, demand), default),
            disk => disk.Reserve(new(2, demand) { Replaces = 1 }, default),
            disk => disk.Configure(Settings with { Disk = new RatedDisk(1e9, 1e5) }, default),
        ];
        foreach (var change in changes)
        {
            var disk = new DiskController(Settings with { Lease = Seconds(100) });
            disk.Reserve(new(1, demand), default);
            foreach (var step in new[] { 0, 1, 18, 19 })
            {
                disk.Enqueue(new(ReadPurpose.Stream, step * 4096, 4096) { Reservation = 1, Step = step }, default);
            }

            var started = disk.Next(default)!;
            change(disk);
            disk.Complete(started, default, default);
            while (disk.Next(default) is { } read)
            {
                disk.Complete(read, default, default);
                disk.Audit();
            }

            disk.Status(Seconds(17));
            disk.Audit();
            Assert.Equal((0, 0, TimeSpan.Zero), (disk.Queued, disk.Reading, disk.InFlight));
        }
    }

    [Fact]
    public void The_sums_match_the_bookings_after_any_sequence_of_calls()
    {
        int[] sizes = [-OneSecond, 0, 4096, 4096, 50_000, int.MaxValue];
        for (var seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            var disk = new DiskController(Settings);
            var started = new Queue<DiskRead>();
            var now = TimeSpan.Zero;
            ulong AnyId() => (ulong)random.Next(1, 5);
            for (var call = 0; call < 400; call++)
            {
                now += Seconds(random.Next(3) * random.NextDouble() / 4);
                switch (random.Next(10))
                {
                    case 0 or 1:
                        var size = sizes[random.Next(sizes.Length)];
                        var reads = Reads(random.Next(60), random.Next(3), _ => size, first: random.Next(-2, 20));
                        var peer = $"peer-{random.Next(2)}";
                        var standIns = new Dictionary<string, IReadOnlyList<PlannedRead>> { [peer] = reads[..(reads.Length / 3)] };
                        var demand = new DiskDemand(reads[(reads.Length / 3)..], standIns, random.Next(4) == 0 ? 0.9 : 1);
                        var precedence = random.Next(2) == 0 ? Precedence.Restored : Precedence.Newcomer;
                        disk.Reserve(new(AnyId(), demand, precedence) { Replaces = (ulong)random.Next(12) }, now);
                        break;
                    case 2 or 3 or 4:
                        disk.Enqueue(new(ReadPurpose.Stream, 0, 4096) { Reservation = AnyId(), Step = random.Next(20) }, now);
                        break;
                    case 5 or 6:
                        if (disk.Next(now) is { } next)
                        {
                            started.Enqueue(next);
                        }

                        break;
                    case 7 when started.Count > 0:
                        disk.Complete(started.Dequeue(), Seconds(0.01), now);
                        break;
                    case 8:
                        disk.Configure(Settings with { Policy = (DiskPolicyKind)random.Next(5), Disk = new CappedVolume(1e6) }, now);
                        break;
                    default:
                        disk.Renew(AnyId(), now);
                        disk.Release((ulong)random.Next(12));
                        break;
                }

                disk.Audit();
            }
        }
    }

    [Theory]
    [InlineData(2, 1 << 16)]
    [InlineData(3000, 4096)]
    public void The_audit_finds_a_booking_that_changed_without_being_posted(int dueMs, int bytes)
    {
        var disk = new DiskController(Settings);
        disk.Reserve(new(1, DiskDemand.Of(Reads(1, 1, _ => 4096, first: 0.002))), default);
        var read = new DiskRead(ReadPurpose.Stream, 0, 4096) { Reservation = 1 };
        disk.Enqueue(read, default);
        disk.Audit();

        read.Booked!.Value.Schedule.Reads[0] = new(0, dueMs, bytes);

        Assert.Contains("demand", Assert.Throws<InvalidOperationException>(disk.Audit).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Time_that_goes_back_is_caught()
    {
        var disk = new DiskController(Settings);
        disk.Status(Seconds(2));

        Assert.Throws<InvalidOperationException>(() => disk.Status(Seconds(1)));
    }

    [Fact]
    public void Completing_a_read_that_was_not_handed_out_is_caught() =>
        Assert.Throws<InvalidOperationException>(() => new DiskController(Settings).Complete(new(default, 0, 1), default, default));

    [Fact]
    public void Taking_out_more_demand_than_a_slot_holds_is_caught() =>
        Assert.Throws<InvalidOperationException>(() => new DemandVector().Add(1, -1));
}
