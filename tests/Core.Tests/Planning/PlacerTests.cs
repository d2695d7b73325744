using CsCheck;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Core.Titles;

namespace Rondo.Core.Tests.Planning;

public sealed class PlacerTests
{
    private static readonly Gen<(int Nodes, int Stagger, int Dead)> Failures =
        Gen.Select(Gen.Int[2, 12], Gen.Int[0, 12], Gen.Int[0, 11]);

    private static readonly Gen<(StorageSite[] Sites, LayoutChoice Layout, int Ordinal)> Cases =
        from nodes in Gen.Int[1, 9]
        from zones in Gen.Int[1, nodes]
        from stripe in Gen.Int[1, nodes]
        from copies in Gen.Int[1, Math.Min(3, nodes)]
        from stagger in Gen.Int[0, 9]
        from overlap in Gen.Int[0, 9]
        from ordinal in Gen.Int[0, 1000]
        select (Sites(nodes, zones), new LayoutChoice(stripe, stagger, overlap, copies), ordinal);

    [Fact]
    public void Copies_lie_on_different_nodes_and_in_different_zones_where_there_are_enough() => Cases.ForAll(
        sample =>
        {
            var (sites, layout, ordinal) = sample;
            var placement = Placer.Place(sites, layout, ordinal);
            var zones = sites.ToDictionary(site => site.Name, site => site.Zone);
            foreach (var holders in AllHolders(placement))
            {
                Assert.Equal(layout.Copies, holders.Distinct().Count());
                var tooFewZones = zones.Values.Distinct().Count() < layout.Copies;
                Assert.True(tooFewZones || holders.DistinctBy(node => zones[node]).Count() == layout.Copies);
            }
        });

    [Fact]
    public void A_fit_overfills_no_node_and_keeps_every_copy() => Gen.Select(Cases, Gen.Long[0, 1500].Array[9]).ForAll(
        sample =>
        {
            var ((all, layout, ordinal), free) = sample;
            StorageSite[] sites = [.. all.Select((site, index) => site with { FreeBytes = free[index] })];
            (StrandKind, long)[] strands = [(StrandKind.Video, 900), (StrandKind.Audio, 100)];

            var placement = Placer.Fit(sites, layout, ordinal, strands);

            var takeAll = sites.Count(site => site.FreeBytes >= 1001);
            Assert.True(placement is null ? takeAll < layout.Copies : placement.Copies == layout.Copies);
            Assert.All(sites, site => Assert.InRange(placement?.BytesByNode(strands).GetValueOrDefault(site.Name) ?? 0, 0, site.FreeBytes));
        });

    [Fact]
    public void A_swap_moves_only_the_chunks_of_the_node_that_leaves_and_brings_no_copies_closer() => Cases.ForAll(
        sample =>
        {
            var (sites, layout, ordinal) = sample;
            var before = Placer.Place(sites, layout, ordinal);
            var leaving = before.Nodes[ordinal % before.Nodes.Count];
            var zones = sites.ToDictionary(site => site.Name, site => site.Zone);
            var after = new NodeSwaps(sites, [(StrandKind.Video, 900), (StrandKind.Audio, 100)])
                .Even(before, node => node == leaving ? 10_000 : 0) ?? before;

            Assert.True(FailureDomains.AreKeptBy(before, sites) && FailureDomains.AreKeptBy(after, sites));
            Assert.All(before.Nodes, node => Assert.Equal(node != leaving || after == before, after.GivesSameChunks(before, node)));
            foreach (var (old, swapped) in AllHolders(before).Zip(AllHolders(after)))
            {
                Assert.Empty(old.Except(swapped).Except([leaving]));
                var tooFewZones = zones.Values.Distinct().Count() < layout.Copies;
                Assert.True(tooFewZones || swapped.DistinctBy(node => zones[node]).Count() == layout.Copies);
            }
        });

    [Fact]
    public void Survival_is_what_a_look_at_every_chunk_says() => Gen.Select(Cases, Gen.Int[0, 511]).ForAll(
        sample =>
        {
            var (one, mask) = sample;
            var placement = Placer.Place(one.Sites, one.Layout, one.Ordinal);
            var lost = placement.Nodes.Where((_, index) => ((mask >> index) & 1) == 1).ToList();
            Assert.Equal(AllHolders(placement).All(holders => holders.Except(lost).Any()), placement.Survives(lost));
        });

    [Fact]
    public void A_dead_nodes_chunks_fall_evenly_on_the_rest_of_the_stripe() => Failures.ForAll(
        sample =>
        {
            var (nodes, stagger, dead) = sample;
            var placement = Placer.Place(Sites(nodes, nodes), new(nodes, stagger, 1, 2), 0);
            var standIns = Enumerable.Range(0, nodes * (nodes - 1) * 3).Select(chunk => placement.NodesOf(StrandKind.Video, chunk))
                .Where(holders => holders[0] == $"storage-{dead % nodes}").CountBy(holders => holders[1]);
            Assert.Equal(Enumerable.Repeat(3, nodes - 1), standIns.Select(count => count.Value));
        });

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(5)]
    public void A_dead_nodes_unstriped_strands_fall_evenly_over_many_objects(int stripe)
    {
        var standIns = Enumerable.Range(0, 5 * 4 * 3)
            .Select(ordinal => Placer.Place(Sites(5, 5), new(stripe, 1, 1, 2), ordinal).NodesOf(StrandKind.Audio, 0))
            .Where(holders => holders[0] == "storage-2").CountBy(holders => holders[1]).Select(count => count.Value).ToList();

        Assert.Equal(stripe == 4 ? 3 : 4, standIns.Count);
        Assert.Single(standIns.Distinct());
    }

    [Fact]
    public void Each_new_object_starts_the_overlap_further_on()
    {
        var firsts =
            Enumerable.Range(0, 4).Select(ordinal => Placer.Place(Sites(5, 1), new(2, 1, Overlap: 3, 1), ordinal).Nodes[0]);
        Assert.Equal(["storage-0", "storage-3", "storage-1", "storage-4"], firsts);
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(3, 3, 2)]
    [InlineData(20, 8, 2)]
    public void What_is_left_out_follows_the_number_of_nodes(int nodes, int stripe, int copies)
    {
        var placement = Placer.Place(Sites(nodes, 1), new(null, 1, 1, null), 0);
        Assert.Equal((stripe, copies, stripe), (placement.StripeFactor, placement.Copies, placement.Nodes.Count));
    }

    [Fact]
    public void Finds_the_layouts_that_give_some_speeds()
    {
        var only = Assert.Single(LayoutSearch.ForSpeeds([2, 4, 8], widest: 8), option => option.StripeFactor == 8);
        Assert.Equal([1, 3, 5, 7], only.Staggers);
    }

    private static StorageSite[] Sites(int nodes, int zones) =>
        [.. Enumerable.Range(0, nodes).Select(node => new StorageSite($"storage-{node}", $"host-{node}", $"zone-{node % zones}"))];

    private static IEnumerable<string[]> AllHolders(Placement placement) =>
        Enumerable.Range(0, placement.StripeFactor * 840).Select(chunk => placement.NodesOf(StrandKind.Video, chunk))
            .Append(placement.NodesOf(StrandKind.Audio, 0)).Append(placement.NodesOf(StrandKind.Text, 0));
}
