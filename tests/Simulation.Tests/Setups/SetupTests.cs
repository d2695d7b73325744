using Rondo.Simulation.Setups;

namespace Rondo.Simulation.Tests.Setups;

[Trait("Length", "Long")]
public sealed class SetupTests
{
    private static readonly Trial First = new(Seed: 1);

    [Fact]
    public void On_bursty_titles_vector_admits_twice_as_many_as_worst_case_and_nobody_stalls()
    {
        var table = Policies.Compare(First, [2, 4]);

        Assert.All(table.Column("Vector").Zip(table.Column("Worst case")), row => Assert.InRange(row.First, 2 * row.Second, 80));
        Assert.All(table.Column("Worst case"), admitted => Assert.InRange(admitted, 10, 40));
        Assert.Equal([0, 0], table.Column("Stalled"));
    }

    [Fact]
    public void Vector_refuses_little_that_a_brute_force_schedule_would_fit() =>
        Assert.All(Neufeld.Tightness(First, orders: 1).Column("Refused, no headroom %"), percent => Assert.InRange(percent, 0, 5));

    [Fact]
    public void The_oracle_breaks_off_a_read_for_a_more_urgent_one_and_sees_what_is_late()
    {
        Assert.Equal(0, OracleRead.LongestOverrun([new(1, 2, 1), new(0, 4, 3)]));
        Assert.Equal(0.5, OracleRead.LongestOverrun([new(1, 2, 1), new(0, 4, 3.5)]));
    }

    [Fact]
    public void Counted_fetches_are_even_at_the_papers_safe_speeds_only() =>
        Assert.Equal([1, 2, 4, 8], Buddhikot.Imbalance().Column("Stagger 1")
            .Index().Where(row => row.Item == 1).Select(row => row.Index + 1));

    [Fact]
    public void Constrained_placement_reads_a_strand_several_times_as_fast_even_on_a_used_disk()
    {
        var table = Rangan.Placement(First);

        Assert.All(table.Column("Strict, used disk").Zip(table.Column("Random")), row =>
            Assert.InRange(row.First, 3 * row.Second, 100));
    }

    [Fact]
    public void Qpms_plays_as_many_as_round_robin_at_equal_rates_and_more_as_they_diverge()
    {
        var table = Rangan.Quanta(First);
        var qpms = table.Column("QPMS");
        var roundRobin = table.Column("Round robin");

        Assert.Equal(roundRobin[0], qpms[0]);
        Assert.InRange(qpms[^1] / roundRobin[^1], 1.5, 2);
        Assert.Equal(0, table.Column("Stalled").Sum());
    }

    [Fact]
    public void With_one_popular_title_memory_beats_disk_which_beats_no_cache_and_gangs_help()
    {
        var table = Jadav.Popularity(First, [100]);
        double Streams(string way) => table.Column(way).Single();

        Assert.InRange(Streams("LDSS"), 1.2 * Streams("RDSS"), Streams("LMSS") / 1.2);
        Assert.True(Streams("RDSS with gangs") > 2 * Streams("RDSS"));
        Assert.Equal(0, Streams("Stalled"));
    }

    [Fact]
    public void A_larger_cluster_fills_its_disks_as_well_as_a_small_one()
    {
        var table = Scale.Storage(First, megabits: 2, [4, 16]);

        Assert.All(table.Column("Share"), share => Assert.InRange(share, 0.9, 1.02));
        Assert.Equal([0, 0], table.Column("Stalled"));
    }
}
