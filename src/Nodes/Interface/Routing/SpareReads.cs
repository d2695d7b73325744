using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Nodes.Interface.Routing;

/// <summary>Serves chunks that no reservation covers, within a fixed amount of memory.</summary>
internal sealed class SpareReads(NodeContext node, ChunkTable chunks, RecentChunks recent)
{
    public const string Busy = "Too many requests are waiting for spare disk time.";

    /// <summary>Requests may wait for this many times the memory that is allowed.</summary>
    private const long WaitingFactor = 4;

    /// <summary>What a request costs however small its chunk is.</summary>
    private const int MinCharge = 16 << 10;

    // Admitted viewers have their own allowance, so that a CDN's crowd cannot take theirs.
    private readonly Limiter _forStreams = new(node.Limits.SpareReadBytes, WaitingFactor * node.Limits.SpareReadBytes);
    private readonly Limiter _forOthers = new(node.Limits.SpareReadBytes, WaitingFactor * node.Limits.SpareReadBytes);

    /// <returns>The chunk, which the caller owns, and what to call when it has been sent. Its memory is charged until then.</returns>
    public async Task<(ChunkBuffer Buffer, Action Release)> ReadAsync(
        PlacedTimeline placed, Segment segment, Purpose purpose, CancellationToken cancel)
    {
        var memory = purpose == Purpose.Stream ? _forStreams : _forOthers;
        var charge = Math.Min(Math.Max(segment.Chunk.Length, MinCharge), node.Limits.SpareReadBytes);
        if (!await memory.TryAcquireAsync(charge, cancel))
        {
            throw ViewerException.Unavailable(Busy);
        }

        try
        {
            using var held = chunks.Hold(new(placed, segment, purpose, node.Now + StreamSchedule.Grace));
            return (await recent.ServeAsync(held, cancel), () => memory.Release(charge));
        }
        catch
        {
            memory.Release(charge);
            throw;
        }
    }
}
