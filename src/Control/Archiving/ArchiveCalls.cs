using Grpc.Core;
using Rondo.Control.Driver;
using Rondo.Control.Nodes;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Archiving;

/// <summary>
/// Control's calls about the bucket. They go beside the visits to the nodes, so that a slow bucket holds up nothing else.
/// </summary>
internal sealed class ArchiveCalls(ClusterState cluster)
{
    private const int AtOnce = 16;

    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(4);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(5);

    private readonly Queue<Func<INodeChannels, CancellationToken, Task>> _waiting = new();
    private readonly HashSet<(string Kind, string Name)> _busy = [];
    private readonly Dictionary<(string Kind, string Name), (string Cause, DateTimeOffset At)> _failed = [];
    private int _underWay;

    public delegate AsyncUnaryCall<T> Call<T>(Archive.ArchiveClient node, CallOptions options);

    public bool HasWork => _waiting.Count > 0 && _underWay < AtOnce;

    /// <summary>Why the last call of this kind about this object failed; null when it did not.</summary>
    public string? FailureOf(string kind, string name) => _failed.GetValueOrDefault((kind, name)).Cause;

    /// <summary>A call of this kind that has failed and is still being tried; null when there is none.</summary>
    public (string Name, string Cause)? LastingFailureOf(string kind) => _failed
        .Where(call => call.Key.Kind == kind && (_busy.Contains(call.Key) || cluster.Now - call.Value.At < 2 * PauseAfterFailure))
        .OrderBy(call => call.Key.Name, StringComparer.Ordinal)
        .Select(call => ((string, string)?)(call.Key.Name, call.Value.Cause))
        .FirstOrDefault();

    /// <summary>False while a call of this kind about this object is under way, or has just failed.</summary>
    public bool IsFree(string kind, string name) => !_busy.Contains((kind, name))
        && !(_failed.TryGetValue((kind, name), out var failure) && cluster.Now - failure.At < PauseAfterFailure);

    /// <summary>Does nothing unless <see cref="IsFree"/>.</summary>
    /// <param name="node">Null for any storage node.</param>
    /// <param name="take">Gets the answer, under the lock. The object is then reconciled, as it is after a failure.</param>
    public void Make<T>(string kind, string name, NodeLink? node, Call<T> call, Action<T> take)
    {
        var key = (kind, name);
        node ??= AnyNode();
        if (node is not null && IsFree(kind, name))
        {
            _busy.Add(key);
            _waiting.Enqueue((channels, cancel) => RunAsync(key, node, new(channels.To(node.Member.Address)), call, take, cancel));
        }
    }

    public List<Func<INodeChannels, CancellationToken, Task>> TakeDue()
    {
        List<Func<INodeChannels, CancellationToken, Task>> due = [];
        for (; HasWork; _underWay++)
        {
            due.Add(_waiting.Dequeue());
        }

        return due;
    }

    public void Forget(string name) => _failed.Keys.Where(key => key.Name == name).ToList().ForEach(key => _failed.Remove(key));

    private NodeLink? AnyNode()
    {
        var able = cluster.Storage.Where(node => node is { Ready: true, HeldMap: > 0 }).ToList();
        return able.Count == 0 ? null : able[cluster.Options.Random.Next(able.Count)];
    }

    private async Task RunAsync<T>(
        (string Kind, string Name) key, NodeLink node, Archive.ArchiveClient client, Call<T> call, Action<T> take, CancellationToken cancel)
    {
        Action finish;
        try
        {
            using var underWay = call(client, new(cancellationToken: cancel));
            var answer = await underWay.ResponseAsync.WaitAsync(Timeout, cluster.Time, cancel);
            finish = () =>
            {
                _failed.Remove(key);
                take(answer);
            };
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            finish = () => _failed[key] = ($"{node.Name}: {error.Cause()}", cluster.Now);
        }

        cluster.Change(() =>
        {
            _underWay--;
            _busy.Remove(key);
            cluster.Signal(key.Name);
            finish();
        });
    }
}
