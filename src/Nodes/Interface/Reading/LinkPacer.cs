using Rondo.Api.Clusters;
using Rondo.Core;
using Rondo.Core.Network;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Reading;

/// <summary>
/// Asks for chunks no faster than the links into this node can carry them, earliest deadline first. A link shares itself evenly
/// among transfers, so without this, reading ahead would hold up the chunks that are due. On a link with room nothing waits.
/// </summary>
internal sealed class LinkPacer(NodeContext node)
{
    /// <summary>How much link time may be asked for ahead. It covers the disk's answer and a late timer, so the link stays busy.</summary>
    private static readonly TimeSpan Lookahead = TimeSpan.FromMilliseconds(100);

    private readonly Dictionary<Link, PacedLink> _links = [];
    private readonly Dictionary<string, PacedLink?> _bySender = [];
    private ClusterRecord? _cluster;
    private NetworkPlan? _network;

    /// <summary>How long a chunk from a storage node takes on the narrowest link of its route.</summary>
    public TimeSpan TransferTime(string sender, int bytes) => LinkFrom(sender)?.TimeFor(bytes) ?? TimeSpan.Zero;

    /// <summary>Counts a transfer that cannot wait.</summary>
    public void Charge(string sender, int bytes) => LinkFrom(sender)?.Charge(bytes, node.Now);

    /// <summary>Gives back the time of a transfer that failed before it began.</summary>
    public void Refund(string sender, int bytes) => LinkFrom(sender)?.Refund(bytes);

    /// <summary>Waits until a chunk may be asked for, or until it is cancelled. It does not throw.</summary>
    /// <param name="deadline">Null for a read that no reservation covers.</param>
    public async ValueTask WaitForTurnAsync(string sender, int bytes, TimeSpan? deadline, CancellationToken cancel)
    {
        if (LinkFrom(sender) is not { } link)
        {
            return;
        }

        if (link.IsIdle && link.FreeAt <= node.Now + Lookahead)
        {
            link.Charge(bytes, node.Now);
            return;
        }

        var turn = new TaskCompletionSource();
        link.Enqueue(new(bytes, turn), deadline);
        if (!link.Releasing)
        {
            link.Releasing = true;
            node.Loop.Start(() => ReleaseAsync(link));
        }

        using var givenUp = cancel.Register(() => turn.TrySetResult());
        await turn.Task;
    }

    private async Task ReleaseAsync(PacedLink link)
    {
        while (!link.IsIdle)
        {
            await node.Clock.UntilAsync(link.FreeAt - Lookahead);
            var (bytes, turn) = link.Dequeue(dueBy: node.Now + node.Spec.Admission.ReadAhead.Value);
            if (!turn.Task.IsCompleted)
            {
                link.Charge(bytes, node.Now);
                turn.TrySetResult();
            }
        }

        link.Releasing = false;
    }

    /// <summary>
    /// The narrowest link of the route; of equal ones the nearest, which the most routes share. Null if there is no route.
    /// </summary>
    private PacedLink? LinkFrom(string sender)
    {
        if (_network is null || !ReferenceEquals(_cluster, node.Map.Cluster))
        {
            _cluster = node.Map.Cluster;
            _network = node.Spec.Network.ToPlan(_cluster.Members.Sites());
            _bySender.Clear();
        }

        if (_bySender.TryGetValue(sender, out var paced))
        {
            return paced;
        }

        var route = _network.Topology.Route(sender, node.Name);
        if (route.Count > 0)
        {
            var narrowest = route.Reverse().MinBy(_network.BandwidthOf);
            _links.TryAdd(narrowest, new());
            paced = _links[narrowest];
            paced.Bandwidth = _network.BandwidthOf(narrowest);
        }

        _bySender.Add(sender, paced);
        return paced;
    }

    private readonly record struct Waiter(int Bytes, TaskCompletionSource Turn);

    private sealed class PacedLink
    {
        private readonly PriorityQueue<Waiter, TimeSpan> _reserved = new();
        private readonly Queue<Waiter> _unreserved = new();

        public long Bandwidth { get; set; }

        /// <summary>When all that has been asked for will have crossed it.</summary>
        public TimeSpan FreeAt { get; private set; }

        public bool IsIdle => _reserved.Count + _unreserved.Count == 0;

        public bool Releasing { get; set; }

        public TimeSpan TimeFor(int bytes) => TimeSpan.FromSeconds((double)bytes / Bandwidth);

        public void Charge(int bytes, TimeSpan now) => FreeAt = TimeSpan.Max(FreeAt, now) + TimeFor(bytes);

        public void Refund(int bytes) => FreeAt -= TimeFor(bytes);

        public void Enqueue(Waiter waiter, TimeSpan? deadline)
        {
            if (deadline is { } due)
            {
                _reserved.Enqueue(waiter, due);
            }
            else
            {
                _unreserved.Enqueue(waiter);
            }
        }

        /// <summary>Reserved reads that are due go first, then unreserved ones, and last those of players that are far ahead.</summary>
        public Waiter Dequeue(TimeSpan dueBy)
        {
            var anyDue = _reserved.TryPeek(out _, out var earliest) && earliest <= dueBy;
            return anyDue || _unreserved.Count == 0 ? _reserved.Dequeue() : _unreserved.Dequeue();
        }
    }
}
