using System.Collections.Concurrent;
using System.Collections.Immutable;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rondo.Protocol;

namespace Rondo.Sidecar.Playback;

/// <summary>Which nodes answer. A node that hangs gives no error of its own, so waiting calls watch this instead.</summary>
internal sealed class PeerHealth(ILogger<PeerHealth> log)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, CancellationTokenSource> _failures = [];
    private readonly ConcurrentDictionary<string, bool> _probing = new();
    private volatile ImmutableHashSet<string> _failed = [];

    public IReadOnlySet<string> Failed => _failed;

    /// <summary>Cancelled when the node fails, or at once if it has.</summary>
    public CancellationToken FailureOf(string node)
    {
        lock (_lock)
        {
            return (_failures.TryGetValue(node, out var failure) ? failure : _failures[node] = new()).Token;
        }
    }

    public void Report(string node, bool answers)
    {
        lock (_lock)
        {
            if (_failed.Contains(node) != answers)
            {
                return;
            }

            if (answers)
            {
                _failed = _failed.Remove(node);
                _failures.Remove(node);
                PlaybackLog.NodeAnswers(log, node);
            }
            else
            {
                _failed = _failed.Add(node);
                _ = (_failures.TryGetValue(node, out var failure) ? failure : _failures[node] = new()).CancelAsync();
                PlaybackLog.NodeSilent(log, node);
            }
        }
    }

    /// <summary>Starts a call to each member that has none under way, so that a silent one delays no other.</summary>
    public void Probe(IEnumerable<Member> members, Func<Member, Task> call)
    {
        foreach (var member in members.Where(member => _probing.TryAdd(member.Name, true)))
        {
            _ = ProbeAsync(member, call);
        }
    }

    /// <summary>A node that has left the cluster must not count as a failure for ever.</summary>
    public void ForgetAllBut(ClusterMap map)
    {
        lock (_lock)
        {
            foreach (var node in _failed.Where(node => map.Member(node) is null))
            {
                _failed = _failed.Remove(node);
                _failures.Remove(node);
            }
        }
    }

    private async Task ProbeAsync(Member member, Func<Member, Task> call)
    {
        try
        {
            await call(member);
            Report(member.Name, answers: true);
        }
        catch (RpcException)
        {
            Report(member.Name, answers: false);
        }
        finally
        {
            _probing.TryRemove(member.Name, out _);
        }
    }
}
