using Rondo.Core.Admission;
using Rondo.Core.Streams;
using Rondo.Core.Tests.Streams;
using Rondo.Core.Titles;
using Rondo.Core.Viewers;

namespace Rondo.Core.Tests.Viewers;

public sealed class SessionTableTests
{
    private static readonly OwnerRules Rules =
        new(new(1 << 30, 1 << 30, 1000, 0), TimeSpan.FromSeconds(5), TimeSpan.Zero, TimeSpan.FromSeconds(90));

    private static readonly Title Title = new(
        new("title", "1"), TimeSpan.Zero, [new() { Id = 0, Kind = StrandKind.Video, Timescale = 1, Chunks = [new(0, 2, 1000, 0)] }]);

    [Fact]
    public void The_playout_vectors_of_a_title_are_booked_once_however_many_play_it()
    {
        var sessions = new SessionTable<OwnedFeed>("owner", feed => new(feed), (_, _, _) => null);
        var schedule = new StreamSchedule(SampleTimelines.Silent(seconds: 7200));
        var buffers = InterfaceLoad.OfBuffers(schedule, Rules.ReadAhead, TimeSpan.Zero).BufferBytes;

        Assert.Null(sessions.Open(new(1, schedule, TimeSpan.Zero), new(1, ""), Precedence.Newcomer, Rules, TimeSpan.Zero));
        var vectors = sessions.Reserved.BufferBytes - buffers;
        Assert.Null(sessions.Open(new(2, schedule, TimeSpan.Zero), new(2, ""), Precedence.Newcomer, Rules, TimeSpan.Zero));
        sessions.EndSession(1);

        Assert.InRange(vectors, 200_000, 300_000);
        Assert.Equal(buffers + vectors, sessions.Reserved.BufferBytes);
    }

    [Fact]
    public void A_jump_of_the_picture_is_a_seek_even_when_the_sound_has_been_fetched_that_far()
    {
        var chunks = Enumerable.Range(0, 30).Select(index => new Chunk(2 * index, 2, 1000, 0)).ToList();
        var picture = new Strand { Id = 0, Kind = StrandKind.Video, Timescale = 1, Chunks = chunks };
        var sound = new Strand { Id = 1, Kind = StrandKind.Audio, Timescale = 1, Chunks = chunks };
        var timeline = Timeline.Whole(new(new("title", "1"), TimeSpan.Zero, [picture, sound]));
        var tracks = timeline.Tracks;
        var feed = new Feed(1, new(new(TimelineKey.Whole(Title.Id), timeline, _ => ["a"])), TimeSpan.Zero);
        var viewer = new Viewer(new(1, ""));

        viewer.Ask(0, tracks[0].Segments[0], TimeSpan.Zero);
        viewer.Ask(1, tracks[1].Segments[15], TimeSpan.Zero);

        Assert.True(viewer.Expects(tracks[0].Segments[1], feed, TimeSpan.Zero));
        Assert.True(viewer.Expects(tracks[1].Segments[16], feed, TimeSpan.Zero));
        Assert.False(viewer.Expects(tracks[0].Segments[10], feed, TimeSpan.Zero));
    }

    [Fact]
    public void A_viewer_who_has_paused_for_so_long_that_its_read_ahead_is_gone_needs_a_new_schedule()
    {
        var feed = new Feed(1, new(SampleTimelines.Silent()), TimeSpan.Zero);
        var segments = feed.Schedule.Placed.Timeline.Tracks[0].Segments;
        var viewer = new Viewer(new(1, ""));
        viewer.Ask(0, segments[0], TimeSpan.Zero);
        viewer.EndRequest(segments[0], TimeSpan.Zero);
        var droppedAt = segments[0].End + StreamSchedule.Grace;

        Assert.True(viewer.Expects(segments[1], feed, droppedAt));
        Assert.False(viewer.Expects(segments[1], feed, droppedAt + (segments[1].Duration / 2)));
    }

    [Fact]
    public void A_new_schedule_books_the_chunk_that_its_viewer_is_waiting_for()
    {
        var feed = new Feed(1, new(SampleTimelines.Silent()), TimeSpan.Zero);
        var placed = feed.Schedule.Placed;
        var awaited = placed.Timeline.Tracks[0].Segments[6];
        var viewer = new Viewer(new(1, ""));
        viewer.Ask(0, awaited, awaited.Start);

        viewer.Pace.Begin(TimeSpan.Zero, booked: 1, playingAt: TimeSpan.Zero);
        viewer.Pace.NoteRequest(new(Rate: 2), awaited.Start);
        var change = ScheduleChange.For(viewer, feed, now: awaited.Start)!;

        Assert.Contains(new StreamSchedule(placed, Rate: change.Rate).Reads(change.Age), read => read.Start == awaited.Start);
    }

    [Fact]
    public void A_viewer_whose_request_for_the_last_chunk_failed_has_not_finished()
    {
        var placed = new PlacedTimeline(TimelineKey.Whole(Title.Id), Timeline.Whole(Title), _ => ["a"]);
        var last = placed.Timeline.Tracks[0].Segments[^1];
        var viewer = new Viewer(new(1, ""));
        viewer.Ask(0, last, TimeSpan.Zero);
        viewer.EndRequest(last, TimeSpan.Zero);
        Assert.True(viewer.HasFinished(placed));

        viewer.Unask(last);

        Assert.False(viewer.HasFinished(placed));
    }

    [Fact]
    public void A_node_that_has_adopted_more_than_its_memory_holds_takes_no_seek()
    {
        var schedule = new StreamSchedule(SampleTimelines.Silent());
        var one = InterfaceLoad.OfBuffers(schedule, Rules.ReadAhead, TimeSpan.Zero).BufferBytes
            + new VectorMemory().Lacking(schedule.Placed).BufferBytes;
        var rules = Rules with { Limits = Rules.Limits with { BufferBytes = one } };
        var sessions = new SessionTable<OwnedFeed>("owner", feed => new(feed), (_, _, _) => null);
        Refusal? Open(ulong reservation, ulong viewer, Precedence precedence) =>
            sessions.Open(new(reservation, schedule, TimeSpan.Zero), new(viewer, ""), precedence, rules, TimeSpan.Zero);

        Assert.Null(Open(1, viewer: 1, Precedence.Newcomer));
        Assert.Null(Open(2, viewer: 1, Precedence.Returning));
        Assert.Null(Open(3, viewer: 2, Precedence.Restored));
        Assert.Equal(Resource.Buffer, Open(4, viewer: 1, Precedence.Returning)?.Resource);
    }
}
