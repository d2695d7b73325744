using Rondo.Core;
using Rondo.Core.Network;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Sending;

/// <summary>
/// This node's part of one link toward viewers. Chunks start in turn, no faster than the link carries them, and each then goes as fast
/// as its connection allows. So a few are under way at a time, and a slow viewer holds up nobody.
/// </summary>
internal sealed class LinkGate(NodeContext node)
{
    /// <summary>What has been sent is averaged over this, and what waits is wanted within it.</summary>
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(1);

    /// <summary>A pace that no heartbeat has renewed for this long gives way to the steady rate.</summary>
    private static readonly TimeSpan PaceLasts = TimeSpan.FromSeconds(1.5);

    private readonly Pacer _pacer = new(node) { Urgent = Turns.LowBuffer };
    private readonly Demand _pressing = new();
    private readonly Demand _spare = new();
    private TimeSpan _grantedAt;
    private TimeSpan _reportedAt = node.Now;

    public LinkGrant Grant { get; private set; } = LinkGrant.Unlimited;

    public SocketSampler Sockets { get; } = new();

    /// <summary>Call this a few times a second, and with each grant.</summary>
    public void Follow(LinkGrant? grant = null)
    {
        Grant = grant ?? Grant;
        _grantedAt = grant is null ? _grantedAt : node.Now;
        _pacer.Rate = node.Now - _grantedAt < PaceLasts ? Grant.Pace : Grant.Rate;
    }

    /// <inheritdoc cref="Pacer.WaitForTurnAsync"/>
    public async ValueTask WaitForTurnAsync(int bytes, TimeSpan turn, TimeSpan? overdueAt, CancellationToken cancel)
    {
        var demand = turn <= node.Now + Turns.TargetBuffer ? _pressing : _spare;

        // The nearer its turn, the more of the link it draws to this node.
        var weighed = (long)(bytes * Math.Max(1, Turns.ShortBuffer / TimeSpan.Max(turn - node.Now, Memory)));
        demand.Waiting += weighed;
        await _pacer.WaitForTurnAsync(bytes, turn, overdueAt, cancel);
        demand.Waiting -= weighed;
        demand.Sent.Add(cancel.IsCancellationRequested ? 0 : bytes, node.Now);
    }

    public LinkUse Report(QualityDemand quality)
    {
        var now = node.Now;
        var (sample, timed) = now > _reportedAt ? Sockets.Take(now - _reportedAt) : default;
        _reportedAt = now;
        var sent = (_pressing.Sent.At(now) + _spare.Sent.At(now)) / Memory.TotalSeconds;
        var hasQueue = _pressing.Waiting + _spare.Waiting > Grant.Rate * Memory.TotalSeconds / 2;
        return new(sample with { HasQueue = hasQueue }, timed, sent, _pressing.RateAt(now), _spare.RateAt(now), quality);
    }

    private sealed class Demand
    {
        public DecayingSum Sent { get; } = new(Memory);

        public long Waiting { get; set; }

        public double RateAt(TimeSpan now) => (Sent.At(now) + Waiting) / Memory.TotalSeconds;
    }
}
