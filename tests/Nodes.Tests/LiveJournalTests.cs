using System.Text;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Playlists;
using Rondo.Protocol;

namespace Rondo.Nodes.Tests;

public sealed class LiveJournalTests
{
    private const int Timescale = 90_000;
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(2);

    [Theory]
    [InlineData("video0/index.m3u8")]
    [InlineData("audio1/index.m3u8")]
    [InlineData(Presenter.DashEntry)]
    public void Forgetting_what_has_left_the_window_changes_no_playlist(string file)
    {
        var journal = JournalOf(steps: 1000);
        var forgetful = journal.ToGrowingTitle(maxBitrate: 3_000_000, Window);
        var whole = journal.ToGrowingTitle(maxBitrate: 3_000_000, journal.Duration);

        Assert.InRange(forgetful.Strands[0].Forgotten.Count, 880, 940);
        Assert.Equal(Write(whole), Write(forgetful));

        string Write(Title title)
        {
            var timeline = Timeline.Whole(title);
            var options = new Presentation { Airing = new(DateTimeOffset.UnixEpoch, journal.Duration, Window) };
            var served = file == Presenter.DashEntry
                ? Presenter.Entry(timeline, file, prefix: "", options, spec: null)
                : (ServedDocument)Presenter.Resolve(timeline, file, options)!;
            return Encoding.UTF8.GetString(served.Body.Span);
        }
    }

    private static LiveJournal JournalOf(int steps)
    {
        Strand[] strands =
            [.. LiveJournal.Kinds[..2].Select((kind, id) => new Strand { Id = id, Kind = kind, Timescale = Timescale, Chunks = [] })];
        var journal = new LiveJournal();
        var all = Enumerable.Range(0, steps).Select(index => new LiveStep { Index = index, Chunks = { ChunkAt(index), ChunkAt(index) } });
        journal.Take(new() { Head = new Title(new("event", "1"), TimeSpan.Zero, strands).ToRecord(), Steps = { all } });
        return journal;

        static LiveStep.Types.Chunk ChunkAt(int index) =>
            LiveJournal.ToRecord(new(2L * index * Timescale, 2 * Timescale, 50_000, (ulong)index));
    }
}
