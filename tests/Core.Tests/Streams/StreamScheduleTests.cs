using Rondo.Core.Scheduling.Orders;
using Rondo.Core.Streams;
using Rondo.Core.Tests.Titles;
using Rondo.Core.Titles;

namespace Rondo.Core.Tests.Streams;

public sealed class StreamScheduleTests
{
    private static readonly PlacedTimeline Ladder = SampleTimelines.Of(
        SampleTitles.Make("ladder", 60, [400_000, 2_000_000], ["en", "de"], ["en"]), nodes: 4, copies: 2);

    [Fact]
    public void Every_chunk_is_due_in_order_and_before_a_player_can_need_it()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 200; trial++)
        {
            var schedule = new StreamSchedule(Ladder, trial % 2 == 0, Seconds(random, 55), Seconds(random, 1), Seconds(random, 3));
            var reads = schedule.Reads().ToArray();

            Assert.Equal(reads.Select(read => read.Read.Due).Order(), reads.Select(read => read.Read.Due));
            Assert.Distinct(reads.Select(read => read.Read.Step));
            Assert.Equal(
                schedule.Lanes.Sum(lane => lane.Tracks[0].Segments.Count(segment => segment.End > schedule.From)), reads.Length);

            // The first chunk is handed over only with the whole opening, so play cannot start before that is in.
            var later = reads.Where(read => read.Read.Due > schedule.Delay + StreamSchedule.Opening);
            Assert.All(later, read => Assert.True(
                read.Read.Due + TimeSpan.FromSeconds(0.5) <= schedule.Delay + read.Start - schedule.From - schedule.Skip));
        }
    }

    [Fact]
    public void One_viewer_reserves_the_largest_track_of_each_kind_and_a_gang_reserves_all()
    {
        var tracks = Ladder.Timeline.Tracks.Where(track => track.Kind != StrandKind.Text).ToArray();

        Assert.Equal(Bytes(tracks[1]) + Bytes(tracks[2]), new StreamSchedule(Ladder).Reads().Sum(read => read.Read.Bytes));
        Assert.Equal(tracks.Sum(Bytes), new StreamSchedule(Ladder, Wide: true).Reads().Sum(read => read.Read.Bytes));
    }

    [Fact]
    public void A_switch_of_rendition_quotes_a_step_that_was_booked_on_the_same_node()
    {
        var schedule = new StreamSchedule(Ladder);
        var booked = schedule.Reads().ToDictionary(read => read.Read.Step);

        foreach (var track in Ladder.Timeline.Tracks.Where(track => track.Kind != StrandKind.Text))
        {
            Assert.All(track.Segments,
                segment => Assert.Equal(Ladder.HoldersOf(segment), booked[schedule.StepOf(track, segment)].Holders));
        }
    }

    [Fact]
    public void Each_read_is_booked_once_on_its_first_holder_and_once_as_a_stand_in()
    {
        var schedule = new StreamSchedule(Ladder);
        var demands = Ladder.Nodes.ToDictionary(
            node => node, node => StorageDemands.On(node, schedule, TimeSpan.Zero, new HashSet<string>(), failuresToTolerate: 1));

        Assert.All(schedule.Reads(), read =>
        {
            Assert.Contains(read.Read, demands[read.Holders[0]].Reads);
            Assert.Contains(read.Read, demands[read.Holders[1]].StandIns[read.Holders[0]]);
        });
        Assert.Equal(2 * schedule.Reads().Count(),
            demands.Values.Sum(demand => demand.Reads.Count + demand.StandIns.Values.Sum(reads => reads.Count)));
    }

    [Fact]
    public void A_stream_is_unreachable_only_when_both_copies_of_a_chunk_are_down()
    {
        Assert.Null(StorageDemands.Unreachable(new(Ladder), new HashSet<string> { "s0" }));
        Assert.Equal("s0, s1", StorageDemands.Unreachable(new(Ladder), new HashSet<string> { "s0", "s1" }));
    }

    [Fact]
    public void An_outlines_rates_meet_every_deadline_of_its_schedule()
    {
        var random = new Random(2);
        for (var trial = 0; trial < 200; trial++)
        {
            var even = SampleTitles.Make("bursty", 60);
            Strand Roughen(Strand strand) =>
                strand with { Chunks = [.. strand.Chunks.Select(chunk => chunk with { Length = random.Next(1, 4 * chunk.Length) })] };
            var placed = SampleTimelines.Of(even with { Strands = [.. even.Strands.Select(Roughen)] });
            var schedule = new StreamSchedule(placed, From: Seconds(random, 55), Skip: Seconds(random, 1));
            var outline = StreamOutline.Of(schedule);

            var bytes = 0L;
            foreach (var (read, _, _) in schedule.Reads())
            {
                bytes += read.Bytes;
                var opening = Math.Min(read.Due.TotalSeconds, StreamOutline.OpeningPeriod.TotalSeconds);
                var sent = (outline.OpeningRate * opening) + (outline.Timeline.PeakRate * (read.Due.TotalSeconds - opening));
                Assert.True(sent + 1 >= bytes, $"Trial {trial}: {sent} of {bytes} bytes are sent by {read.Due}.");
            }
        }
    }

    private static TimeSpan Seconds(Random random, double max) => TimeSpan.FromSeconds(random.NextDouble() * max);

    private static int Bytes(Track track) => track.Segments.Sum(segment => segment.Chunk.Length);
}
