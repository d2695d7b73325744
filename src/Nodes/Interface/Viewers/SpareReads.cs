using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Interface.Sending;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;
using Purpose = Rondo.Protocol.ReadRequest.Types.Purpose;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>Serves chunks that no reservation covers, within a fixed amount of memory.</summary>
internal sealed class SpareReads(NodeContext node, ChunkTable chunks, RecentChunks recent, Outlets outlets)
{
    public const string Busy = "Too many requests are waiting for spare disk time.";

    /// <summary>Requests may wait for this many times the memory that is allowed.</summary>
    private const long WaitingFactor = 4;

    /// <summary>What a request costs however small its chunk is.</summary>
    private const int MinCharge = 16 << 10;

    // Admitted viewers have their own allowance, so that a CDN's crowd cannot take theirs.
    private readonly Limiter _forStreams = new(node.Limits.SpareReadBytes, WaitingFactor * node.Limits.SpareReadBytes);
    private readonly Limiter _forOthers = new(node.Limits.SpareReadBytes, WaitingFactor * node.Limits.SpareReadBytes);
    private readonly Limiter _forExtraRequests = new(node.Limits.SpareReadBytes, WaitingFactor * node.Limits.SpareReadBytes);

    /// <summary>Each request holds its chunk until that is sent, so slow connections would otherwise hold memory without bound.</summary>
    /// <returns>What to call when the chunk has been sent.</returns>
    public Task<Action> ChargeExtraRequestAsync(Segment segment, CancellationToken cancel) =>
        ChargeAsync(_forExtraRequests, segment, cancel);

    /// <returns>The chunk, which the caller owns, and what to call when it has been sent. Its memory is charged until then.</returns>
    public async Task<(ChunkBuffer Buffer, Action Release)> ReadAsync(
        PlacedTimeline placed, Segment segment, string site, Purpose purpose, CancellationToken cancel)
    {
        var release = await ChargeAsync(purpose == Purpose.Stream ? _forStreams : _forOthers, segment, cancel);
        try
        {
            using var held = chunks.Hold(new(placed, segment, purpose, node.Now + StreamSchedule.Grace));
            await held.Loaded.WaitAsync(cancel);
            var turn = purpose == Purpose.Stream ? node.Now + Turns.ShortBuffer : Turns.ForSpare(node.Now);
            await outlets.WaitForTurnAsync(site, new(segment.Chunk.Length, turn), cancel);
            return (await recent.ServeAsync(held, cancel), release);
        }
        catch
        {
            release();
            throw;
        }
    }

    private async Task<Action> ChargeAsync(Limiter memory, Segment segment, CancellationToken cancel)
    {
        var charge = Math.Min(Math.Max(segment.Chunk.Length, MinCharge), node.Limits.SpareReadBytes);
        return await memory.TryAcquireAsync(charge, cancel) ? () => memory.Release(charge) : throw ViewerException.Unavailable(Busy);
    }
}
