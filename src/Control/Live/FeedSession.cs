using System.Threading.Channels;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Live;
using Rondo.Packaging.Mp4;
using Rondo.Protocol;

namespace Rondo.Control.Live;

/// <summary>One connection of a sender, from its first byte to its last step.</summary>
internal sealed class FeedSession(LiveRecord live, StepWriter writer, TimeProvider time)
{
    /// <summary>So many steps wait in memory while the storage nodes are slow. After that the sender is held back.</summary>
    private const int QueuedSteps = 30;

    /// <summary>The title's epoch moves only when its feed is this far from it, since DASH players follow each move.</summary>
    private static readonly TimeSpan MostDrift = TimeSpan.FromSeconds(1.5);

    private readonly Channel<(CutStep Step, DateTimeOffset CutAt)> _steps = Channel.CreateBounded<(CutStep, DateTimeOffset)>(QueuedSteps);
    private readonly TimeSpan _chunkDuration = TimeSpan.FromMilliseconds(live.ChunkMs);

    /// <exception cref="IngestException">The feed is refused, or cannot go on. The object's status is told why.</exception>
    public async Task RunAsync(Stream feed, CancellationToken cancel)
    {
        var size = "";
        try
        {
            await writer.OpenAsync(live, cancel);
            var start = await FeedStart.ReadAsync(feed, cancel);
            size = $"{start.Picture.Width}x{start.Picture.Height}";
            using var reader = new FeedReader(start, feed, _chunkDuration, live.MaxBitrate);
            using var failed = CancellationTokenSource.CreateLinkedTokenSource(cancel);
            var cutting = CutAsync(reader, start, failed.Token);
            try
            {
                await WriteAsync(new(start, live.MaxBitrate, _chunkDuration), size, cancel);
            }
            finally
            {
                await failed.CancelAsync();
                await cutting;
            }
        }
        catch (IngestException error)
        {
            await writer.NoteAsync(size, [error.Message]);
            throw;
        }
    }

    private static Chunk ChunkOf(LiveStep.Types.Chunk chunk) =>
        new(chunk.Start, chunk.Duration, chunk.Length, chunk.Checksum, chunk.KeyframeLength, chunk.Lead);

    private async Task WriteAsync(FeedHealth health, string size, CancellationToken cancel)
    {
        await foreach (var (step, cutAt) in _steps.Reader.ReadAllAsync(cancel))
        {
            var end = TimeSpan.FromSeconds((double)(step.Picture.Start + step.Picture.Duration) / Frame.PictureTicks) - StepCutter.Origin;
            var before = writer.Last is { } last ? DateTimeOffset.FromUnixTimeMilliseconds(last.EpochUnixMs) : (DateTimeOffset?)null;
            var epoch = before is { } kept && (cutAt - end - kept).Duration() < MostDrift ? kept : cutAt - end;
            await writer.WriteAsync(step, epoch, cancel);
            _ = writer.NoteAsync(size, health.ProblemsAfter(step));
        }
    }

    /// <summary>What ends the feed follows its last steps through the queue, so that those are kept.</summary>
    private async Task CutAsync(FeedReader reader, FeedStart start, CancellationToken cancel)
    {
        var last = writer.Last is { } known ? (ChunkOf(known.Chunks[0]), ChunkOf(known.Chunks[1])) : ((Chunk, Chunk)?)null;
        var cutter = new StepCutter(_chunkDuration, last, (writer.Last?.Index ?? -1) + 1);
        try
        {
            await foreach (var step in FeedSteps.OfAsync(reader, cutter, hasSound: start.Sound is not null, time, cancel))
            {
                writer.Head ??= await HeadOfAsync(reader, start, cutter.FrameRate);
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

    private async Task<TitleRecord> HeadOfAsync(FeedReader reader, FeedStart start, double frameRate)
    {
        var picture = await StrandOfAsync(StrandKind.Video) with { FrameRate = frameRate, TranscodeReason = start.WhyEncoded ?? "" };
        var sound = await StrandOfAsync(StrandKind.Audio) with
        {
            Channels = Frame.SoundChannels,
            SampleRate = Frame.SoundTicks,
            TranscodeReason = "a live feed's sound is always encoded",
        };
        return new Title(live.Label.Id.ToVersion(), StepCutter.Origin, [picture, sound]) { IsUnfinished = true, Ladder = live.Ladder }
            .ToRecord();

        async Task<Strand> StrandOfAsync(StrandKind kind)
        {
            var bytes = await reader.InitOfAsync(kind);
            var init = InitSegment.Parse(bytes);
            return new()
            {
                Id = (int)kind,
                Kind = kind,
                Timescale = init.Timescale,
                Chunks = [],
                Codec = init.Codec,
                Init = bytes,
                Width = init.Width,
                Height = init.Height,
                Independent = true,
            };
        }
    }
}
