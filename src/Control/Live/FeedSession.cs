using System.Threading.Channels;
using Rondo.Ingest;
using Rondo.Ingest.Live;
using Rondo.Protocol;

namespace Rondo.Control.Live;

/// <summary>One connection of a sender, from its first byte to its last step.</summary>
/// <param name="encoders">Has a count for each floor that the processors can take.</param>
internal sealed class FeedSession(LiveRecord live, StepWriter writer, SemaphoreSlim encoders, TimeProvider time)
{
    /// <summary>So many steps wait in memory while the storage nodes are slow. After that the sender is held back.</summary>
    private const int QueuedSteps = 30;

    /// <summary>The title's epoch moves only when its feed is this far from it, since DASH players follow each move.</summary>
    private static readonly TimeSpan MostDrift = TimeSpan.FromSeconds(1.5);

    private readonly Channel<(CutStep Step, DateTimeOffset CutAt)> _steps = Channel.CreateBounded<(CutStep, DateTimeOffset)>(QueuedSteps);
    private readonly FeedTerms _terms = new(TimeSpan.FromMilliseconds(live.ChunkMs), live.MaxBitrate);

    /// <exception cref="IngestException">The feed is refused, or cannot go on. The object's status is told why.</exception>
    public async Task RunAsync(Func<Stream> accept, CancellationToken cancel)
    {
        try
        {
            await writer.OpenAsync(live, cancel);
            var feed = accept();
            var start = await FeedStart.ReadAsync(feed, cancel);
            var shape = FloorShapeFor(start);
            var hasEncoder = shape is not null && await encoders.WaitAsync(TimeSpan.Zero, cancel);
            try
            {
                using var floor = hasEncoder ? new LiveFloor(start, shape!, NewCutter(), _terms, time) : null;
                using var reader = new FeedReader(start, feed, _terms, copy: floor is null ? null : floor.Take);
                await RecordAsync(start, reader, floor, cancel);
            }
            finally
            {
                _ = hasEncoder ? encoders.Release() : 0;
            }
        }
        catch (Exception error) when (error is IngestException or IOException or InvalidDataException)
        {
            await writer.NoteAsync(size: "", [error.Message]);
            throw;
        }
    }

    /// <summary>A title has a floor from its first step or never, and keeps that floor's size.</summary>
    private FloorShape? FloorShapeFor(FeedStart start) => writer.Head?.ToTitle().Strands switch
    {
        null => FloorShape.For(start, live.Ladder, live.MaxBitrate),
        [_, _, var floor] => new(floor.Width, floor.Height, FloorShape.BitrateFor(live.MaxBitrate)),
        _ => null,
    };

    private StepCutter NewCutter() => writer.Last is { } last
        ? new(_terms.ChunkDuration, (LiveJournal.ToChunk(last.Chunks[0]), LiveJournal.ToChunk(last.Chunks[1])), last.Index + 1)
        : new(_terms.ChunkDuration, last: null, index: 0);

    private async Task RecordAsync(FeedStart start, FeedReader reader, LiveFloor? floor, CancellationToken cancel)
    {
        using var failed = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var health = new FeedHealth(start, _terms);
        var cutter = NewCutter();
        var cutting = CutAsync(FeedSteps.OfAsync(reader, cutter, hasSound: start.Sound is not null, time, failed.Token), failed.Token);
        try
        {
            await foreach (var (cut, cutAt) in _steps.Reader.ReadAllAsync(cancel))
            {
                var small = floor is null ? null : await floor.ChunkForAsync(cut.Picture, cancel);
                if (writer.Head is null)
                {
                    var head = await LiveHead.OfAsync(live.Label.Id.ToVersion(), start, reader, floor, cutter.FrameRate);
                    writer.Head = (head with { Ladder = live.Ladder }).ToRecord();
                }

                // Where the floor has no chunk, the feed's own stands in.
                var hasFloor = writer.Head.Strands.Count > cut.Chunks.Count;
                var step = hasFloor ? cut with { Chunks = [.. cut.Chunks, small ?? cut.Chunks[0]] } : cut;
                await writer.WriteAsync(step, EpochOf(step, cutAt), cancel);
                _ = writer.NoteAsync($"{start.Picture.Width}x{start.Picture.Height}", health.ProblemsAfter(step));
            }
        }
        finally
        {
            await failed.CancelAsync();
            await cutting;
        }
    }

    private DateTimeOffset EpochOf(CutStep step, DateTimeOffset cutAt)
    {
        var end = StepCutter.EndOf(step.Picture);
        var before = writer.Last is { } last ? DateTimeOffset.FromUnixTimeMilliseconds(last.EpochUnixMs) : default;
        return (cutAt - end - before).Duration() < MostDrift ? before : cutAt - end;
    }

    /// <summary>What ends the feed follows its last steps through the queue, so that those are kept.</summary>
    private async Task CutAsync(IAsyncEnumerable<CutStep> steps, CancellationToken cancel)
    {
        try
        {
            await foreach (var step in steps)
            {
                await _steps.Writer.WriteAsync((step, time.GetUtcNow()), cancel);
            }
        }
        catch (Exception error) when (error is IngestException or OperationCanceledException)
        {
            _steps.Writer.TryComplete(error);
        }
        finally
        {
            _steps.Writer.TryComplete();
        }
    }
}
