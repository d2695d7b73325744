using System.IO.Pipelines;
using System.Threading.Channels;
using Rondo.Api.Clusters;
using Rondo.Core.Titles;
using Rondo.Ingest.Planning;

namespace Rondo.Ingest.Live;

/// <summary>The size of a live title's floor, and the most bits a second that it takes.</summary>
internal sealed record FloorShape(int Width, int Height, long MaxBitrate)
{
    /// <summary>Null when the ladder or the picture has no use for one.</summary>
    /// <param name="maxBitrate">The feed's.</param>
    public static FloorShape? For(FeedStart start, string ladder, long maxBitrate) =>
        ladder != nameof(LadderPolicy.None) && start.Picture is { PixelAspect: 1, IsHdr: false } picture
        && Rungs.FloorOf(new(picture.Width, picture.Height), maxBitrate) is var (size, bitrate)
            ? new(size.Width, size.Height, bitrate)
            : null;

    public static long BitrateFor(long maxBitrate) => Rungs.FloorBudget(maxBitrate);
}

/// <summary>
/// Encodes a small rendition from a copy of the feed, in a process of its own with a low priority. The feed never waits long for it:
/// a chunk that is late is left out, and an encoder that stays behind is ended.
/// </summary>
internal sealed class LiveFloor : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MostBehind = TimeSpan.FromSeconds(20);

    /// <summary>A title whose first step has no floor never gets one, so a slow start must not decide that.</summary>
    private static readonly TimeSpan StartPatience = TimeSpan.FromSeconds(15);

    private readonly Channel<CutStep> _steps = Channel.CreateUnbounded<CutStep>();
    private readonly CancellationTokenSource _disposed = new();
    private readonly TimeProvider _time;
    private readonly FeedReader _reader;
    private readonly Pipe _copy;
    private bool _isLate;
    private bool _isEnded;

    /// <param name="cutter">One like the feed's own, so that it cuts at the same frames.</param>
    public LiveFloor(FeedStart start, FloorShape shape, StepCutter cutter, FeedTerms terms, TimeProvider time)
    {
        _time = time;
        var mostBytes = (long)(terms.MaxBitrate / 8 * MostBehind.TotalSeconds);
        _copy = new(new(pauseWriterThreshold: mostBytes, resumeWriterThreshold: mostBytes / 2));
        _reader = new(start with { Sound = null }, _copy.Reader.AsStream(), terms, shape);
        _ = CutAsync(cutter, _disposed.Token);
    }

    /// <summary>Null until its first frame has been encoded.</summary>
    public byte[]? Init => _reader.InitOf(StrandKind.Video);

    /// <summary>Takes the feed's next bytes, or none at its end.</summary>
    public void Take(ReadOnlyMemory<byte> bytes)
    {
        if (!_isEnded && (bytes.IsEmpty || !_copy.Writer.WriteAsync(bytes).AsTask().IsCompleted))
        {
            _isEnded = true;
            _copy.Writer.Complete();
        }
    }

    /// <summary>The floor's chunk for the time of a chunk of the feed; null when it is not ready soon.</summary>
    public async Task<(Chunk Chunk, byte[] Bytes)?> ChunkForAsync(Chunk picture, CancellationToken cancel)
    {
        // Once it is late, it is hardly waited for until it has caught up.
        var waited = Task.Delay(_isLate ? Patience / 4 : Init is null ? StartPatience : Patience, _time, cancel);
        _isLate = true;
        while (_steps.Reader.WaitToReadAsync(cancel).AsTask() is var next && await Task.WhenAny(next, waited) == next && await next)
        {
            if (_steps.Reader.TryPeek(out var step) && step.Picture.Start > picture.Start)
            {
                break;
            }

            if (_steps.Reader.TryRead(out step) && (step.Picture.Start, step.Picture.Duration) == (picture.Start, picture.Duration))
            {
                _isLate = false;
                return step.Chunks[0];
            }
        }

        return null;
    }

    public void Dispose()
    {
        _disposed.Cancel();
        _disposed.Dispose();
        _reader.Dispose();
    }

    private async Task CutAsync(StepCutter cutter, CancellationToken cancel)
    {
        try
        {
            await foreach (var step in FeedSteps.OfAsync(_reader, cutter, hasSound: false, _time, cancel))
            {
                _steps.Writer.TryWrite(step);
            }
        }
        catch (Exception error) when (error is IngestException or OperationCanceledException)
        {
            // The feed goes on without it.
        }

        _steps.Writer.TryComplete();
    }
}
