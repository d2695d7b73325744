using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Rondo.Core.Streams;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Interface.Caching;
using Rondo.Sidecar.Interface.Reading;
using Rondo.Sidecar.Playback;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Sidecar.Interface.Routing;

/// <summary>Serves chunks that no reservation covers, within a fixed amount of memory.</summary>
internal sealed class SpareReads(ChunkTable chunks, RecentChunks recent, NodeClock clock) : IDisposable
{
    private const int MaxKilobytes = 128 << 10;

    // Admitted viewers have their own allowance, so that a CDN's crowd cannot take theirs.
    private readonly ConcurrencyLimiter _forStreams = Limiter();
    private readonly ConcurrencyLimiter _forOthers = Limiter();

    /// <summary>The memory stays charged until the response ends. The caller owns the buffer.</summary>
    public async ValueTask<ChunkBuffer> ReadAsync(HttpContext context, PlacedTimeline placed, Segment segment, Purpose purpose)
    {
        var kilobytes = Math.Clamp(segment.Chunk.Length >> 10, 16, MaxKilobytes);
        var lease = await (purpose == Purpose.Stream ? _forStreams : _forOthers).AcquireAsync(kilobytes, context.RequestAborted);
        context.Response.RegisterForDispose(lease);
        if (!lease.IsAcquired)
        {
            throw ViewerException.Unavailable("Too many requests are waiting for spare disk time.");
        }

        using var held = chunks.Hold(new(placed, segment, purpose, clock.Now + StreamSchedule.Grace));
        return await recent.ServeAsync(held, context.RequestAborted);
    }

    public void Dispose()
    {
        _forStreams.Dispose();
        _forOthers.Dispose();
    }

    private static ConcurrencyLimiter Limiter() => new(new() { PermitLimit = MaxKilobytes, QueueLimit = 4 * MaxKilobytes });
}
