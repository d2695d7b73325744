using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;

namespace Rondo.Core.Tests.Scheduling;

public sealed class PlacingTests
{
    private const int Block = 64 << 10;

    private static readonly RotatingDisk Disk = RotatingDisk.Of1994;

    [Fact]
    public void Merged_strands_lay_blocks_in_proportion_to_their_rates_toggling_where_that_is_not_whole()
    {
        ChunkToLay[] apart = [.. Strand(0, 40, plays: 5), .. Strand(1, 100, plays: 2)];

        var merged = StrandMerge.Order(apart);

        Assert.Equal([0, 1, 1, 1, 0, 1, 1, 0, 1, 1, 1, 0, 1, 1], merged.Take(14).Select(chunk => chunk.Strand));
        Assert.Equal((false, true), (StrandMerge.IsMerged(apart), StrandMerge.IsMerged(merged)));
    }

    [Fact]
    public void Continuity_weighs_the_gap_and_the_transfer_against_the_playing_time()
    {
        var disk = new RatedDisk(Bandwidth: 10 * Block, Iops: 5);
        Continuity Of(params Extent[] second) =>
            Continuity.Of(disk, [new(0, 0.5, [new(0, Block)]), new(0, 0.5, second), new(1, 0.001, [new(0, Block)])]);

        Assert.Equal(0.2, Of(new Extent(Block, Block)).Worst, 1e-9);
        Assert.Equal(0.4, Of(new Extent(2 * Block, Block)).Worst, 1e-9);
        Assert.Equal(1.0, Of(new(100 * Block, Block / 2), new(0, Block / 2)).Worst, 1e-9);
    }

    [Fact]
    public void Strict_allocation_never_overlaps_and_keeps_every_gap_within_the_bound()
    {
        const double Bound = 0.006;
        var random = new Random(3);
        var allocator = new BlockAllocator(Disk, Allocation.Strict, Bound);
        var held = new List<Extent[]>();
        var refused = 0;
        for (var pack = 0; pack < 150; pack++)
        {
            var chunks = StrandMerge.Order(
                [.. Enumerable.Range(0, random.Next(1, 4)).SelectMany(id => Strand(id, 40, 1, random.Next(1, 300_000)))]);
            if (allocator.Place(chunks) is { } addresses)
            {
                held.Add([.. addresses.Zip(chunks, (address, chunk) => new Extent(address, chunk.Bytes))]);
                Assert.InRange(Measure(chunks, addresses).Max, 0, Bound + 1e-9);
                continue;
            }

            refused++;
            var gone = held[random.Next(held.Count)];
            held.Remove(gone);
            allocator.Free(gone);
        }

        Extent[] all = [.. held.SelectMany(pack => pack).OrderBy(extent => extent.Address)];
        Assert.All(all.Zip(all.Skip(1)), pair => Assert.True(pair.First.End() <= pair.Second.Address));
        Assert.InRange(refused, 1, 75);

        allocator.Free(all);
        Assert.NotNull(allocator.Place(Strand(0, 1, 1, (int)Disk.Capacity)));
    }

    [Fact]
    public void Adaptive_allocation_crosses_a_full_stretch_that_stops_strict_allocation()
    {
        // Two free runs of 16 blocks, with most of the disk between them.
        long[]? Place(Allocation allocation)
        {
            var allocator = new BlockAllocator(Disk, allocation, maxScattering: 0.008);
            allocator.Place(Strand(0, 1, 1, (int)Disk.Capacity));
            allocator.Free([new(0, 16 * Block), new(Disk.Capacity - (16 * Block), 16 * Block)]);
            return allocator.Place(Strand(0, 24, 1));
        }

        var scattering = Measure(Strand(0, 24, 1), Place(Allocation.Adaptive)!);

        Assert.Null(Place(Allocation.Strict));
        Assert.True(scattering is { Max: > 0.02, Mean: < 0.008 });
    }

    private static ChunkToLay[] Strand(int id, int count, double plays, int bytes = Block) =>
        [.. Enumerable.Range(0, count).Select(index => new ChunkToLay(id, index, index * plays, plays, bytes))];

    private static Scattering Measure(ChunkToLay[] chunks, long[] addresses) => Continuity.Of(
        Disk, chunks.Zip(addresses, (chunk, address) => new LaidChunk(chunk.Strand, chunk.Plays, [new(address, chunk.Bytes)]))
            .OrderBy(laid => laid.Strand)).Scattering;
}
