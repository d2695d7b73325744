using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Interface.Caching;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Feeds;

/// <summary>Serves a chunk to a viewer whose owner this node is.</summary>
internal sealed class SessionReads(FeedTable feeds, RecentChunks recent, NodeClock clock, InterfaceMetrics metrics)
{
    /// <summary>Null when no session here covers the request. The caller owns the buffer.</summary>
    public async ValueTask<ChunkBuffer?> TryAsync(ulong viewer, int track, int position, CancellationToken cancel)
    {
        var asked = clock.Now;
        if (feeds.Take(viewer, track, position) is not { } delivery)
        {
            return null;
        }

        try
        {
            await clock.UntilAsync(delivery.NotBefore, cancel);
            await Task.WhenAll(delivery.Opening).WaitAsync(cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var inMemory = delivery.Chunk.Loaded.IsCompleted;
            var buffer = await recent.ServeAsync(delivery.Chunk, cancel);

            var now = clock.Now;
            metrics.LateChunks.Inc(!inMemory && now > delivery.PlaysAt && asked < delivery.PlaysAt ? 1 : 0);
            if (delivery.Viewer.WaitingSince is { } since)
            {
                delivery.Viewer.WaitingSince = null;
                metrics.StartDelay.Observe((now - since).TotalSeconds);
            }

            return buffer;
        }
        finally
        {
            feeds.Finish(delivery);
        }
    }
}
