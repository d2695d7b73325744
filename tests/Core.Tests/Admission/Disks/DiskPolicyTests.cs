using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks.Policies;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Orders;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Tests.Scheduling;
using static Rondo.Core.Tests.Scheduling.DrivenDisk;

namespace Rondo.Core.Tests.Admission.Disks;

public sealed class DiskPolicyTests
{
    private static readonly DiskSettings Plain = new(new RatedDisk(20e6, 3000)) { Headroom = 0, ReadAhead = Seconds(6) };

    [Fact]
    public void The_worst_case_test_allows_47_blocks_in_a_round_of_one_second()
    {
        var settings = new DiskSettings(RotatingDisk.Of1994) { Policy = DiskPolicyKind.WorstCase, ReadAhead = Seconds(2) };
        var policy = DiskPolicy.For(settings);
        bool Fits(int blocks) => policy.Admits(new(blocks, blocks * settings.Disk.WorstCost(4096)), 1, share: 1);

        Assert.Equal((true, false), (Fits(47), Fits(48)));
        Assert.Equal(15, Fill(settings with { Headroom = 0 }, _ => Reads(900, 1 / 3.0, _ => 4096)).Admitted);
    }

    [Fact]
    public void Every_policy_keeps_its_deadlines_and_vector_admits_twice_the_worst_case_of_bursty_titles()
    {
        static PlannedRead[] Bursty(int title) => Reads(150, 2, step => (step + (title * 7)) % 30 < 3 ? 1_800_000 : 350_000);
        var admitted = Enum.GetValues<DiskPolicyKind>().ToDictionary(policy => policy, policy =>
        {
            var (count, disk) = Fill(Plain with { Policy = policy }, Bursty);
            disk.Run(300);
            disk.Controller.Audit();
            Assert.Empty(disk.Late);
            return count;
        });

        Assert.InRange(admitted[DiskPolicyKind.Vector], Math.Max(72, 2 * admitted[DiskPolicyKind.WorstCase]), 90);

        // A burst of 1.8 MB takes 90.4 ms: 21 of them fit a period of 2 s, and 16 pairs fit a round of 3 s.
        Assert.Equal([16, 21, 21, 21], admitted.Values.Skip(1));
    }

    [Theory]
    [InlineData(nameof(DiskPolicyKind.Periodic))]
    [InlineData(nameof(DiskPolicyKind.RoundRobin))]
    [InlineData(nameof(DiskPolicyKind.Qpms))]
    public void Audio_rides_in_the_block_of_its_video(string policy)
    {
        // One node of a stripe of four, which also holds the audio: 628 kB and five reads every 8 s, of which the disk can do 251.
        static PlannedRead[] Striped(int _) => [.. Reads(50, 8, _ => 500_000).Concat(Reads(200, 2, _ => 32_000))
            .OrderBy(read => read.Due).Select((read, step) => read with { Step = step })];

        Assert.InRange(Fill(Plain with { Policy = Enum.Parse<DiskPolicyKind>(policy) }, Striped, tries: 500).Admitted, 230, 251);
    }

    [Fact]
    public void Qpms_equals_round_robin_at_equal_rates_and_beats_it_as_they_diverge()
    {
        int Admitted(DiskPolicyKind policy, int slower) =>
            Fill(Plain with { Policy = policy }, title => Reads(200, title % 2 == 0 ? 0.5 : 0.5 * slower, _ => 250_000)).Admitted;

        Assert.Equal(Admitted(DiskPolicyKind.RoundRobin, 1), Admitted(DiskPolicyKind.Qpms, 1));
        Assert.InRange((double)Admitted(DiskPolicyKind.Qpms, 4) / Admitted(DiskPolicyKind.RoundRobin, 4), 1.5, 1.8);
    }

    [Fact]
    public void Statistical_admission_beats_deterministic_and_gives_way_to_higher_confidence()
    {
        int Admitted(double? confidence) => Fill(Plain with { Policy = DiskPolicyKind.Qpms, Confidence = confidence }, title =>
        {
            var random = new Random(title);
            return Reads(200, 1, _ => random.Next(150_000, 600_000));
        }).Admitted;

        Assert.True(Admitted(null) < Admitted(0.99999) && Admitted(0.99999) < Admitted(0.6));
        Assert.Equal(2.3263, QuantumPolicy.NormalQuantile(0.99), 0.001);
    }

    [Fact]
    public void Constrained_placement_lets_qpms_play_several_times_as_many_streams_on_time()
    {
        int Admitted(Allocation allocation)
        {
            var model = RotatingDisk.Of1994;
            var allocator = new BlockAllocator(model, allocation);
            ChunkToLay[] chunks =
                [.. Enumerable.Range(0, 900).Select(index => new ChunkToLay(0, index, index / 30.0, 1 / 30.0, 8192))];
            var titles = Enumerable.Range(0, 60).Select(_ => allocator.Place(chunks)!).ToArray();
            var laid = titles.SelectMany((title, id) => title.Select(address => new LaidChunk(id, 1 / 30.0, [new(address, 8192)])));
            var scattering = Continuity.Of(model, laid).Scattering;
            var disk = new DrivenDisk(new(model) { Policy = DiskPolicyKind.Qpms, Scattering = scattering, ReadAhead = Seconds(6) });
            var admitted = titles.Count(title =>
            {
                disk.Run(0.2);
                return disk.Play(Reads(900, 1 / 30.0, _ => 8192, first: 3), addresses: title) is not null;
            });
            disk.Run(40);
            Assert.Empty(disk.Late);
            return admitted;
        }

        Assert.InRange(Admitted(Allocation.Random), 0, 1);
        Assert.InRange(Admitted(Allocation.Strict), 40, 60);
    }

    [Theory]
    [InlineData(nameof(DiskPolicyKind.RoundRobin), new[] { 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6 })]
    [InlineData(nameof(DiskPolicyKind.Qpms), new[] { 6, 2, 1, 6, 1, 2, 6, 2, 1, 6, 1, 2 })]
    public void Streams_take_turns_of_their_quanta_and_fractions_toggle_out_of_step(string policy, int[] turns)
    {
        var disk = new DiskController(Plain with { Policy = Enum.Parse<DiskPolicyKind>(policy) });
        var order = new List<ulong>();
        foreach (var (id, every) in new[] { (1ul, 0.5), (2ul, 2), (3ul, 2) })
        {
            disk.Reserve(new(id, DiskDemand.Of(Reads(24, every, _ => 4096, first: 30))), default);
            for (var step = 0; step < 24; step++)
            {
                disk.Enqueue(
                    new(ReadPurpose.Stream, ((long)id << 30) + (step * 4096), 4096) { Reservation = id, Step = step }, default);
            }
        }

        var rounds = new List<int>();
        disk.RoundPlanned += _ => rounds.Add(order.Count);
        while (disk.Next(default) is { } read)
        {
            disk.Complete(read, default, default);
            order.Add(read.Reservation);
        }

        rounds.Add(order.Count);
        var counts = Enumerable.Range(0, 4).SelectMany(round => order[rounds[round]..rounds[round + 1]].Order().CountBy(id => id));
        Assert.Equal(turns, counts.Select(count => count.Value));
    }

    [Fact]
    public void Predictive_streams_are_admitted_on_the_access_times_that_the_scheduler_achieves()
    {
        var settings = new DiskSettings(RotatingDisk.ArrayOf1994) { Scheduler = Scheduler.Greedy, Headroom = 0 };
        static PlannedRead[] Title(int _) => Reads(1500, 0.5, _ => 512 << 10);
        var (guaranteed, _) = Fill(settings, Title);
        var (predictive, disk) = Fill(settings, Title, onTime: 0.97, pause: 1);
        var start = disk.Now;
        disk.Run(200);

        Assert.InRange(predictive, 1.3 * guaranteed, 4 * guaranteed);
        Assert.All(disk.Done.GroupBy(done => done.Read.Booked?.Booking), stream =>
            Assert.InRange(stream.Key!.Stalled / (disk.Now - stream.Key.BookedAt), 0, 0.04));
        Assert.InRange(disk.Done.Where(done => done.At > start).Sum(done => done.Read.Expected.TotalSeconds) / 200, 0.93, 1.001);
    }

    [Fact]
    public void An_overflow_delays_no_guaranteed_stream_and_each_predictive_one_by_what_it_can_afford()
    {
        var disk = new DrivenDisk(Plain);
        double[] fractions = [1, 0.98, 0.7];
        foreach (var fraction in Enumerable.Repeat(fractions, 28).SelectMany(each => each))
        {
            disk.Play(Reads(100, 2, _ => 500_000), fraction, precedence: Precedence.Restored);
            disk.Run(0.1);
        }

        disk.Run(180);

        double Stalled(double fraction) => disk.Done.Select(done => done.Read.Booked!.Value.Booking)
            .Where(booking => booking.OnTimeFraction == fraction).Max(booking => booking.Stalled / (disk.Now - booking.BookedAt));
        Assert.DoesNotContain(disk.Late, late => late.Read.Booked!.Value.Booking.IsGuaranteed);
        Assert.InRange(Stalled(0.98), 0, 0.025);
        Assert.InRange(Stalled(0.7), 0.05, 0.3);
    }

    [Fact]
    public void A_guaranteed_newcomer_must_leave_predictive_streams_their_share()
    {
        var disk = new DiskController(Plain);
        DiskDemand Share(double share, double onTime) => DiskDemand.Of(Reads(1000, 1, _ => (int)(share * 20e6)), onTime);
        Assert.Null(disk.Reserve(new(1, Share(0.8, onTime: 0.5)), default));

        Assert.NotNull(disk.Reserve(new(2, Share(0.62, onTime: 1)), default));
        Assert.Null(disk.Reserve(new(2, Share(0.58, onTime: 1)), default));
    }

    private static (int Admitted, DrivenDisk Disk) Fill(
        DiskSettings settings, Func<int, PlannedRead[]> title, double onTime = 1, int tries = 150, double pause = 0.13)
    {
        var disk = new DrivenDisk(settings);
        var admitted = 0;
        for (var i = 0; i < tries; i++)
        {
            admitted += disk.Play(title(admitted), onTime) is null ? 0 : 1;
            disk.Run(pause);
        }

        disk.Controller.Audit();
        return (admitted, disk);
    }
}
