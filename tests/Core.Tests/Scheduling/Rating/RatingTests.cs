using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Rating;

namespace Rondo.Core.Tests.Scheduling.Rating;

public sealed class RatingTests
{
    [Theory]
    [InlineData(125e6, 3000, 4096, 1000.0 / 3000)]
    [InlineData(125e6, 3000, 1 << 20, 8.389)]
    [InlineData(150e6, 100, 1 << 20, 10 + 6.991)]
    public void A_capped_volume_is_priced_by_its_tighter_cap_and_a_hard_disk_by_seek_and_transfer(
        double bandwidth, double iops, int bytes, double milliseconds) =>
        Assert.Equal(milliseconds, new RatedDisk(bandwidth, iops).Cost(bytes) * 1000, tolerance: 0.001);

    [Theory]
    [InlineData(0.5, 0.6, true, true, 0.57)]
    [InlineData(1.4, 1.2, false, true, 1.14)]
    [InlineData(0.5, 1.1, true, true, null)]
    [InlineData(0.5, 0.5, false, true, null)]
    [InlineData(1.4, 1.4, true, false, null)]
    public void A_rating_falls_when_a_full_disk_is_slow_twice_and_rises_when_scattered_reads_are_fast_twice(
        double first, double second, bool wasFull, bool scattered, double? factor)
    {
        var corrector = new RatingCorrector();

        Assert.Null(corrector.Judge(new(first, wasFull ? first : null, scattered)));
        var judged = corrector.Judge(new(second, wasFull ? second : null, scattered));

        Assert.Equal(factor, judged is { } value ? Math.Round(value, 3) : null);
    }

    [Fact]
    public void A_burst_of_other_nodes_at_the_end_of_a_period_is_not_taken_for_the_speed_of_the_device()
    {
        var collector = new EvidenceCollector();

        collector.RecordOthers(0.5, EvidenceCollector.Period * 0.9);
        collector.RecordOthers(2, EvidenceCollector.Period);

        Assert.Equal(0.65, collector.Collect(EvidenceCollector.Period)!.Value.Done, tolerance: 1e-6);
    }

    [Fact]
    public void Work_that_the_page_cache_may_have_taken_is_no_evidence()
    {
        var collector = new EvidenceCollector();
        var expected = EvidenceCollector.Period / 2;

        collector.Record(new(ReadPurpose.Stream, 0, 1 << 20) { Expected = expected, Source = "pack" }, expected, wasFull: true);
        collector.Record(new(ReadPurpose.Background, 0, 1 << 30) { Expected = 100 * expected }, expected, wasFull: true);

        Assert.Equal(new(Done: 0.5, Limit: null, Scattered: false), collector.Collect(EvidenceCollector.Period));
    }

    [Theory]
    [InlineData(30, 31, 0.95 * 2)]
    [InlineData(1000, 90, 0.95 * 8)]
    public void A_trial_ends_when_the_credits_are_spent_or_none_could_have_lasted(int creditMinutes, int endsAtMinute, double factor)
    {
        var trial = new EnduranceTrial();
        var elapsed = TimeSpan.Zero;
        double? judged = null;
        while (judged is null && elapsed < 2 * EnduranceTrial.Length)
        {
            var speed = elapsed.TotalMinutes < creditMinutes ? 8 : 2;
            judged = trial.Judge(new(speed, speed, Scattered: true));
            elapsed += EvidenceCollector.Period;
        }

        Assert.Equal((endsAtMinute, factor), (elapsed.TotalMinutes, judged));
    }
}
