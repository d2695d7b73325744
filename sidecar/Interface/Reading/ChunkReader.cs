using System.IO.Hashing;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Interface.Caching;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Reading;

/// <summary>Gets a chunk from its first copy, and from the next when that one fails, hangs or gives wrong bytes.</summary>
internal sealed class ChunkReader(
    Peers peers,
    PeerHealth health,
    CacheDisk cache,
    TimelineCatalog catalog,
    NodeClock clock,
    InterfaceMetrics metrics,
    ILogger<ChunkReader> log)
{
    /// <summary>Stands in a list of holders for this node's own cache.</summary>
    public const string OwnCache = "cache";

    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(250);

    /// <param name="early">Whether a player waits for a chunk that is not due for a long while.</param>
    public async Task<ChunkBuffer> ReadAsync(ChunkRead read, bool early, CancellationToken cancel)
    {
        var giveUpAt = (early || read.Due < clock.Now ? clock.Now : read.Due) + Timeouts.LastRead;
        var hedgeAt = early || read.Reservation == 0 ? clock.Now + Timeouts.EarlyRead : read.Due;
        for (var placed = read.Placed; ; placed = catalog.Refresh(placed) ?? throw ContentVersions.Gone(read.Segment.Title.Id.Name))
        {
            var (buffer, cause) = await TryCopiesAsync(read, Sources(read with { Placed = placed }), hedgeAt, cancel);
            if (buffer is not null)
            {
                return buffer;
            }

            if (clock.Now > giveUpAt)
            {
                PlaybackLog.ChunkUnavailable(log, read.Segment.Index, read.Segment.Strand.Id, read.Segment.Title.Id.Name, cause);
                throw ViewerException.Unavailable($"No copy of this chunk can be read ({cause}).");
            }

            await Task.Delay(RetryPause, clock.Provider, cancel);
        }
    }

    private string[] Sources(ChunkRead read)
    {
        var holders = read.Placed.HoldersOf(read.Segment);
        holders = health.Failed.Count == 0 ? holders : [.. holders.OrderBy(health.Failed.Contains)];
        return !read.ReservedOnStorage && cache.Has(read.Segment.Title.Id) ? [OwnCache, .. holders] : holders;
    }

    /// <summary>A slow read is not given up when the next copy is asked: whichever answers first wins.</summary>
    private async Task<(ChunkBuffer?, string Cause)> TryCopiesAsync(
        ChunkRead read, string[] sources, TimeSpan hedgeAt, CancellationToken cancel)
    {
        using var done = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var running = new List<Task<(ChunkBuffer? Buffer, string Cause)>>(2);
        var cause = "every copy is lost";
        try
        {
            for (var next = 0; next < sources.Length || running.Count > 0;)
            {
                if (next < sources.Length)
                {
                    metrics.Failovers.Inc(next > 0 ? 1 : 0);
                    running.Add(
                        TryCopyAsync(read, sources[next++], onlyHope: next == sources.Length && running.Count == 0, done.Token));
                }

                var first = Task.WhenAny(running);
                var timeout = next < sources.Length ? TimeSpan.Max(hedgeAt - clock.Now, Timeouts.LateRead) : Timeout.InfiniteTimeSpan;
                await ((Task)first.WaitAsync(timeout, clock.Provider, cancel))
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                cancel.ThrowIfCancellationRequested();
                if (first.IsCompleted && running.Remove(first.Result))
                {
                    (var buffer, cause) = await first.Result;
                    if (buffer is not null)
                    {
                        return (buffer, "");
                    }
                }
            }

            return (null, cause);
        }
        finally
        {
            done.Cancel();
            running.ForEach(loser => _ = DiscardAsync(loser));
        }
    }

    /// <param name="onlyHope">With no copy left to try, a node that seems dead is still worth waiting for.</param>
    private async Task<(ChunkBuffer? Buffer, string Cause)> TryCopyAsync(
        ChunkRead read, string source, bool onlyHope, CancellationToken cancel)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, onlyHope ? default : health.FailureOf(source));
        either.CancelAfter(TimeSpan.Max(read.Due - clock.Now, TimeSpan.Zero) + Timeouts.LastRead);
        try
        {
            var request = read.ToRequest(clock.Now);
            var buffer = await (source == OwnCache ? cache.ReadAsync(request, either.Token)
                : peers.To(source).ReadChunkAsync(request, either.Token));
            if (XxHash3.HashToUInt64(buffer.Memory.Span) != read.Segment.Chunk.Checksum)
            {
                buffer.Dispose();
                return (null, $"{source}: wrong bytes");
            }

            metrics.CountRead(read.Segment.Id, source);
            return (buffer, "");
        }
        catch (Exception error) when (error is RpcException or OperationCanceledException)
        {
            return (null, $"{source}: {(error as RpcException)?.StatusCode ?? StatusCode.DeadlineExceeded}");
        }
    }

    private static async Task DiscardAsync(Task<(ChunkBuffer? Buffer, string Cause)> attempt) => (await attempt).Buffer?.Dispose();
}
