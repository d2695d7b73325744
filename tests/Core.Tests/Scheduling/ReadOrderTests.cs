using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Orders;

namespace Rondo.Core.Tests.Scheduling;

public sealed class ReadOrderTests
{
    private static readonly RotatingDisk Disk = RotatingDisk.Of1994;

    [Theory]
    [InlineData(50, 636, 447, 428)]
    [InlineData(150, 1832, 1108, 1066)]
    [InlineData(200, 2384, 1375, 1332)]
    public void Random_blocks_take_the_reference_times(int blocks, double scan, double satf, double greedy)
    {
        var random = new Random(blocks);
        var rounds = Enumerable.Range(0, 40).Select(_ => Blocks(random, blocks)).ToArray();
        double Milliseconds(Scheduler scheduler) => rounds.Average(round => 1000 * Disk.Tour(0, scheduler.Order(Disk, 0, round)));

        Assert.InRange(Milliseconds(Scheduler.Scan) / scan, 0.97, 1.03);
        Assert.InRange(Milliseconds(Scheduler.Sstf) / scan, 0.97, 1.03);
        Assert.InRange(Milliseconds(Scheduler.Satf) / satf, 0.97, 1.03);
        Assert.InRange(Milliseconds(Scheduler.Greedy) / greedy, 0.97, 1.03);
    }

    [Fact]
    public void Every_scheduler_reads_each_block_once_on_any_disk()
    {
        var random = new Random(1);
        foreach (var disk in new DiskModel[] { Disk, RotatingDisk.Of7200Rpm, new CappedVolume(), new RatedDisk(1e8, 100) })
        {
            for (var count = 0; count < 40; count++)
            {
                // Few distinct places, so that reads coincide and overlap.
                Extent[] reads =
                    [.. Enumerable.Range(0, count).Select(_ => new Extent(random.Next(30) * 409_600L, random.Next(2_000_000)))];
                foreach (var scheduler in Enum.GetValues<Scheduler>())
                {
                    var order = scheduler.Order(disk, random.Next(1 << 24), reads);
                    Assert.Equal(reads.Select(read => (read.Address, read.Bytes))
                        .Order(), order.Select(read => (read.Address, read.Bytes)).Order());
                }
            }
        }
    }

    [Fact]
    public void The_greedy_tour_is_the_one_that_sorting_every_edge_gives()
    {
        // With these odd figures no two edges cost the same, so there is one answer.
        var disk = new RotatingDisk(1000, 1L << 40, 0.0167, 0.004, 0.00002);
        var random = new Random(2);
        for (var count = 2; count < 60; count++)
        {
            Extent[] reads = [.. Enumerable.Range(0, count).Select(_ => new Extent(random.NextInt64(disk.Capacity), 4096))];
            var head = random.NextInt64(disk.Capacity);
            Assert.Equal(BySortedEdges(disk, head, reads), Scheduler.Greedy.Order(disk, head, reads));
        }
    }

    [Fact]
    public void Scan_sweeps_from_the_nearer_end_and_sstf_takes_the_nearest_each_time()
    {
        var disk = new RatedDisk(1e8, 100);
        Extent[] reads = [.. new long[] { 10, 11, 50, 62, 90 }.Select(page => new Extent(page * 4096, 4096))];
        long[] Pages(Scheduler scheduler, long head) =>
            [.. scheduler.Order(disk, head * 4096, reads).Select(read => read.Address / 4096)];

        Assert.Equal([10, 11, 50, 62, 90], Pages(Scheduler.Scan, 45));
        Assert.Equal([90, 62, 50, 10, 11], Pages(Scheduler.Scan, 55));
        Assert.Equal([50, 62, 90, 11, 10], Pages(Scheduler.Sstf, 45));
    }

    [Fact]
    public void A_capped_volume_charges_whichever_cap_a_read_meets_first()
    {
        var volume = new CappedVolume(Bandwidth: 1 << 30, Iops: 1000);
        Assert.Equal(0.001, volume.Cost(100), 1e-12);
        Assert.Equal(0.004, volume.Cost(1 << 20), 1e-12);
        Assert.Equal(1, new CappedVolume(Bandwidth: 1 << 20, Iops: 1000).Cost(1 << 20), 1e-12);
    }

    private static Extent[] Blocks(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => new Extent(random.NextInt64(Disk.Capacity / 4096) * 4096, 4096))];

    private static List<Extent> BySortedEdges(RotatingDisk disk, long head, Extent[] reads)
    {
        var edges = from tail in Enumerable.Range(-1, reads.Length + 1)
                    from to in Enumerable.Range(0, reads.Length)
                    orderby disk.Positioning(tail < 0 ? head : reads[tail].End(), reads[to].Address)
                    select (tail, to);
        var next = new Dictionary<int, int>();
        int Last(int node) => next.TryGetValue(node, out var after) ? Last(after) : node;
        foreach (var (tail, to) in edges.Where(edge => !next.ContainsKey(edge.tail)
            && !next.ContainsValue(edge.to) && Last(edge.to) != edge.tail))
        {
            next[tail] = to;
        }

        var order = new List<Extent>();
        for (var node = -1; next.TryGetValue(node, out node);)
        {
            order.Add(reads[node]);
        }

        return order;
    }
}
