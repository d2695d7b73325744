using Rondo.Core;
using Rondo.Core.Network;
using Rondo.Core.Sharing;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Sending;

/// <summary>A chunk that is to go over the links toward a viewer.</summary>
/// <param name="Turn">As in <see cref="Turns"/>.</param>
internal readonly record struct Send(int Bytes, TimeSpan Turn)
{
    /// <summary>When its player has waited long enough, so that it goes ahead of all but low buffers.</summary>
    public TimeSpan? OverdueAt { get; init; }

    /// <summary>When it goes on credit, since a node's part of a link follows its need a heartbeat late.</summary>
    public TimeSpan? Latest { get; init; }
}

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

    private LinkGrant Grant { get; set; } = LinkGrant.Unlimited;

    /// <summary>The bytes a second that this node's viewers have booked on the link.</summary>
    public double Floors { get; set; }

    /// <inheritdoc cref="LinkUse.Refill"/>
    public double Refill { get; set; }

    /// <summary>The bytes a second that it may grant above those.</summary>
    public double Quality => IsFresh ? Grant.Quality : Math.Min(Grant.Quality, (QualityShares.UsableShare * Grant.Rate) - Floors);

    public SocketSampler Sockets { get; } = new();

    public bool IsBusy => !_pacer.IsFree;

    private bool IsFresh => node.Now - _grantedAt < PaceLasts;

    /// <summary>Call this a few times a second, and with each grant.</summary>
    public void Follow(LinkGrant? grant = null)
    {
        Grant = grant ?? Grant;
        _grantedAt = grant is null ? _grantedAt : node.Now;
        _pacer.Rate = IsFresh ? Grant.Pace : Grant.Rate;
    }

    public async ValueTask WaitForTurnAsync(Send send, CancellationToken cancel)
    {
        var (bytes, turn) = send;
        var demand = turn <= node.Now + Turns.TargetBuffer ? _pressing : _spare;

        // The nearer its turn, the more of the link it draws to this node.
        var weighed = (long)(bytes * Math.Max(1, Turns.ShortBuffer / TimeSpan.Max(turn - node.Now, Memory)));
        demand.Waiting += weighed;
        await _pacer.WaitForTurnAsync(bytes, turn, send.OverdueAt, send.Latest, cancel);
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
        return new(sample with { HasQueue = hasQueue }, timed, sent, _pressing.RateAt(now), _spare.RateAt(now), Floors, quality)
        {
            Refill = Refill,
        };
    }

    private sealed class Demand
    {
        public DecayingSum Sent { get; } = new(Memory);

        public long Waiting { get; set; }

        public double RateAt(TimeSpan now) => (Sent.At(now) + Waiting) / Memory.TotalSeconds;
    }
}
