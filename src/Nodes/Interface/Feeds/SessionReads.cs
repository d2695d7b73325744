using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>Serves a chunk to a viewer whose session this node owns.</summary>
internal sealed class SessionReads(NodeContext node, FeedTable feeds, RecentChunks recent, InterfaceMetrics metrics)
{
    /// <summary>Null when no session here covers the request. The caller owns the buffer.</summary>
    public async ValueTask<ChunkBuffer?> TryReadAsync(ulong viewer, int track, int position, CancellationToken cancel)
    {
        var askedAt = node.Now;
        if (feeds.Take(viewer, track, position) is not { } delivery)
        {
            return null;
        }

        try
        {
            await node.Clock.UntilAsync(delivery.NotBefore, cancel);
            await Task.WhenAll(delivery.Opening).WaitAsync(cancel).Ended();
            var wasInMemory = delivery.Chunk.Loaded.IsCompleted;
            var buffer = await recent.ServeAsync(delivery.Chunk, cancel);
            if (!wasInMemory && askedAt < delivery.PlaysAt && node.Now > delivery.PlaysAt)
            {
                metrics.LateChunks.Inc();
            }

            if (delivery.Viewer.WaitingSince is { } since)
            {
                delivery.Viewer.WaitingSince = null;
                metrics.StartDelay.Observe((node.Now - since).TotalSeconds);
            }

            return buffer;
        }
        catch
        {
            delivery.Viewer.Unask(delivery.Chunk.Read.Segment);
            throw;
        }
        finally
        {
            feeds.Finish(delivery);
        }
    }
}
