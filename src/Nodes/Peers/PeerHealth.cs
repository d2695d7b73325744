using System.Collections.Immutable;
using Grpc.Core;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Peers;

/// <summary>
/// Which nodes answer their heartbeats. A node that hangs gives no error of its own, so waiting calls watch this instead. One late
/// heartbeat only makes a node suspect, since a busy processor can cause that; a second, or a refused connection, fails it.
/// </summary>
internal sealed class PeerHealth(NodeContext node)
{
    private readonly Dictionary<string, Peer> _peers = [];
    private ImmutableSortedSet<string> _failed = ImmutableSortedSet.Create<string>(StringComparer.Ordinal);

    /// <summary>The set is replaced and never changed, so a caller may keep it.</summary>
    public IReadOnlySet<string> Failed => _failed;

    /// <summary>The storage nodes that answered their last heartbeat, and have not failed a call since.</summary>
    public IEnumerable<string> ReachedStorage => node.Map.Members(Role.Storage)
        .Select(member => member.Name)
        .Where(name => _peers.GetValueOrDefault(name) is { EverAnswered: true, Suspicion.IsCancellationRequested: false });

    /// <summary>Cancelled when the node misses a heartbeat, or at once if it missed its last. Other copies should be tried too.</summary>
    public CancellationToken SuspicionOf(string name) => PeerNamed(name).Suspicion.Token;

    /// <summary>Cancelled when the node fails, or at once if it has. Calls to it should be given up.</summary>
    public CancellationToken FailureOf(string name) => PeerNamed(name).Failure.Token;

    /// <summary>The nodes in the order given, but with those that are suspect behind the healthy, and the failed last.</summary>
    public IReadOnlyList<string> HealthyFirst(IReadOnlyList<string> names) =>
        names.Any(name => Rank(name) > 0) ? [.. names.OrderBy(Rank)] : names;

    /// <summary>Sends a heartbeat to each member that has none under way, so that a silent one delays no other.</summary>
    public void Probe(IEnumerable<Member> members, Func<string, Task<StatusCode>> heartbeat)
    {
        ForgetFormerMembers();
        foreach (var member in members)
        {
            var peer = PeerNamed(member.Name);
            if (!peer.Probing)
            {
                peer.Probing = true;
                node.Loop.Start(() => ProbeAsync(member.Name, peer, heartbeat), Priority.Urgent);
            }
        }
    }

    public void MarkFailed(string name)
    {
        if (_failed.Contains(name))
        {
            return;
        }

        _failed = _failed.Add(name);
        node.Log.NodeSilent(name);
        var peer = PeerNamed(name);
        peer.Suspicion.Cancel();
        peer.Failure.Cancel();
    }

    private async Task ProbeAsync(string name, Peer peer, Func<string, Task<StatusCode>> heartbeat)
    {
        var outcome = await heartbeat(name);
        peer.Probing = false;
        if (outcome == StatusCode.OK)
        {
            MarkHealthy(name, peer);
        }
        else if (outcome == StatusCode.DeadlineExceeded && !peer.Suspicion.IsCancellationRequested)
        {
            peer.Suspicion.Cancel();
        }
        else
        {
            MarkFailed(name);
        }
    }

    private void MarkHealthy(string name, Peer peer)
    {
        peer.EverAnswered = true;
        if (peer.Suspicion.IsCancellationRequested)
        {
            peer.Suspicion = new();
        }

        if (_failed.Contains(name))
        {
            _failed = _failed.Remove(name);
            peer.Failure = new();
            node.Log.NodeAnswers(name);
        }
    }

    /// <summary>A node that has left the cluster must not count as a failure for ever.</summary>
    private void ForgetFormerMembers()
    {
        foreach (var name in _failed.Where(name => node.Map.Member(name) is null))
        {
            _failed = _failed.Remove(name);
            _peers.Remove(name);
        }
    }

    private int Rank(string name) => _peers.GetValueOrDefault(name) switch
    {
        { Failure.IsCancellationRequested: true } => 2,
        { Suspicion.IsCancellationRequested: true } => 1,
        _ => 0,
    };

    private Peer PeerNamed(string name)
    {
        if (!_peers.TryGetValue(name, out var peer))
        {
            peer = new();
            _peers.Add(name, peer);
        }

        return peer;
    }

    private sealed class Peer
    {
        public CancellationTokenSource Suspicion { get; set; } = new();

        public CancellationTokenSource Failure { get; set; } = new();

        public bool Probing { get; set; }

        public bool EverAnswered { get; set; }
    }
}
