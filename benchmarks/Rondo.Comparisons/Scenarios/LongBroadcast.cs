using System.Diagnostics;
using Rondo.Api.Objects;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Playlists;
using Rondo.Protocol;

namespace Rondo.Comparisons.Scenarios;

/// <summary>What an interface node keeps and does for one broadcast as it grows to a day, with steps that are made up.</summary>
internal static class LongBroadcast
{
    private const int StepsAnHour = 1800;
    private const int Timescale = 90_000;

    public static Task RunAsync()
    {
        Strand[] strands =
            [.. LiveJournal.Kinds.Select((kind, id) => new Strand { Id = id, Kind = kind, Timescale = Timescale, Chunks = [] })];
        var head = new Title(new("event", "1"), TimeSpan.Zero, strands).ToRecord();
        var journal = new LiveJournal();
        var window = new LiveSpec().Window.Value;
        string[] holders = ["storage-0"];
        var before = GC.GetTotalMemory(forceFullCollection: true);
        Figures.Header("On air", "Memory", "Each step", "Writing a playlist");
        foreach (var hours in new[] { 1, 4, 12, 24 })
        {
            var added = Enumerable.Range(journal.Count, (hours * StepsAnHour) - journal.Count).Select(StepAt);
            journal.Take(new() { Head = head, Steps = { added } });
            PlacedTimeline placed = null!;
            var key = new TimelineKey("event", "1", PlaybackRequest.Whole);
            var step = Time(() => placed = new(key, Timeline.Whole(journal.ToGrowingTitle(maxBitrate: 6_000_000, window)), _ => holders));
            var options = new Presentation { Airing = new(DateTimeOffset.UnixEpoch, placed.Edge, window) };
            var playlist = Time(() => Presenter.Resolve(placed.Timeline, "video0/index.m3u8", options));
            Figures.Row($"{hours} h", $"{(GC.GetTotalMemory(forceFullCollection: true) - before) / 1e6:0.0} MB", step, playlist);
            GC.KeepAlive(placed);
        }

        return Task.CompletedTask;
    }

    private static LiveStep StepAt(int index) => new()
    {
        Index = index,
        Chunks = { LiveJournal.Kinds.Select(_ => LiveJournal.ToRecord(new(2L * index * Timescale, 2 * Timescale, 500_000, (ulong)index))) },
    };

    private static string Time(Action work) => $"{Figures.Median(Enumerable.Range(0, 101).Select(_ =>
    {
        var clock = Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalMilliseconds;
    })):0.0} ms";
}
