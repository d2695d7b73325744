using Prometheus;
using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>
/// Has cold titles recalled for a new viewer, and holds the viewer back until the storage nodes have promised its chunks.
/// </summary>
internal sealed class RecallGate(NodeContext node, PeerCalls peers, PeerHealth health, TitlesInUse usage)
{
    /// <summary>Most players never ask twice, so a request is held for a short recall. They give up after 10 s.</summary>
    private static readonly TimeSpan LongestHold = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan AskEvery = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan NoAnswerWait = TimeSpan.FromSeconds(10);

    private readonly Counter _coldStarts =
        node.Metrics.CreateCounter("rondo_cold_starts_total", "Streams of a title that was not wholly on the disks.");

    public bool IsCold(PlacedTimeline placed) => placed.Titles.Any(title => node.Map.ColdLabelOf(title.Id) is not null);

    public void CountStart() => _coldStarts.Inc();

    /// <returns>Null when the viewer may ask for admission.</returns>
    public async Task<Refusal?> WaitAsync(PlacedTimeline placed, double rate, CancellationToken cancel)
    {
        var giveUpAt = node.Now + LongestHold;
        while (true)
        {
            var answers = await Task.WhenAll(placed.Titles.Select(title => AskAsync(placed, title, rate, cancel)));
            if (placed.Titles.FirstOrDefault(IsReplaced) is { } replaced)
            {
                return new(Resource.Archive, $"{replaced.Id.Name} has just been replaced.", AskEvery);
            }

            if (answers.SelectMany(each => each).MaxBy(answer => answer.WaitMs) is not { WaitMs: > 0 } longest)
            {
                return null;
            }

            if (node.Now >= giveUpAt)
            {
                return new(Resource.Archive, longest.Obstacle, TimeSpan.FromMilliseconds(longest.WaitMs));
            }

            await node.Clock.DelayAsync(AskEvery, cancel);
        }
    }

    /// <summary>The map then no longer calls it cold, though nothing of it has come back.</summary>
    private bool IsReplaced(Title title) => node.Map.Objects.GetValueOrDefault(title.Id.Name)?.Current?.Id.Version != title.Id.Version;

    private async Task<RecallProgress[]> AskAsync(PlacedTimeline placed, Title title, double rate, CancellationToken cancel)
    {
        if (node.Map.ColdLabelOf(title.Id) is not { } label)
        {
            return [];
        }

        usage.Note(title);
        var request = new RecallRequest
        {
            Label = label,
            FromSeconds = FirstMomentOf(placed, title),
            Rate = rate,

            // Trick play and ropes do not take a title's chunks in the order in which they come.
            Whole = node.Spec.Archive?.ColdStart == ColdStart.WhenWhole || placed.Key.Request.Speed != 1
                || placed.Key.Name != title.Id.Name,
        };

        // Admission goes around a node that is down, or refuses if it cannot.
        return await Task.WhenAll(label.Placement.Nodes.Except(health.Failed).Select(async holder =>
        {
            var reply = await peers.CallAsync(
                holder, Timeouts.Title, (peer, options) => new Archive.ArchiveClient(peer).RecallAsync(request, options), cancel);
            return reply.Value ?? new() { WaitMs = (long)NoAnswerWait.TotalMilliseconds, Obstacle = $"No answer from {holder}." };
        }));
    }

    private static double FirstMomentOf(PlacedTimeline placed, Title title) => placed.Timeline.Tracks
        .Where(track => track.Kind != StrandKind.Text)
        .SelectMany(track => track.Segments.Where(segment => segment.Title.Id == title.Id).Take(1))
        .Select(segment => (double)segment.Chunk.Start / segment.Strand.Timescale)
        .DefaultIfEmpty()
        .Min();
}
