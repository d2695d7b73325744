using Grpc.Core;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Revoking;

/// <summary>Keeps revocations through a restart. The calls block.</summary>
internal interface IRevocationStore
{
    IEnumerable<Revocation> Load();

    /// <exception cref="IOException">They may not be on the disk.</exception>
    void Append(IEnumerable<Revocation> revocations);
}

/// <summary>
/// One node's copy of the revocations. They are not in the map, so that they can be made and kept without control. Whoever makes one
/// tells every node, and a node that was away catches up from the storage nodes, whose disks outlive their pods.
/// </summary>
internal sealed class RevocationKeeper
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan SweepPeriod = TimeSpan.FromHours(1);
    private static readonly TimeSpan ComparePeriod = TimeSpan.FromSeconds(1);

    private readonly TaskCompletionSource _informed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Limiter _saving = new(permits: 1);
    private readonly List<Revocation> _unsaved = [];
    private readonly NodeContext _node;
    private readonly PeerCalls _peers;

    public RevocationKeeper(NodeContext node)
    {
        _node = node;
        _peers = new(node);
        Set.Merge(node.RevocationStore?.Load() ?? [], node.Clock.UtcNow);
    }

    public event Action? Changed;

    public RevocationSet Set { get; } = new();

    /// <summary>Completes when the storage nodes have been asked. Until then a revoked link would look good.</summary>
    public Task Informed => _informed.Task;

    public void Start()
    {
        _node.Every(SweepPeriod, () => Set.DropThoseRunOut(_node.Clock.UtcNow));
        _node.Loop.Start(FollowAsync);
    }

    /// <returns>Whether all are on the disk.</returns>
    public async Task<bool> TakeAsync(IEnumerable<Revocation> revocations)
    {
        var news = Set.Merge(revocations, _node.Clock.UtcNow);
        if (news.Count > 0)
        {
            _unsaved.AddRange(news);
            Changed?.Invoke();
        }

        return await _saving.RunAsync(SaveAsync);
    }

    /// <summary>Asks all storage nodes at first, since any one may have a new disk, and then each in turn.</summary>
    private async Task FollowAsync()
    {
        for (var turn = 0; ; turn++)
        {
            string[] storage = [.. _node.Map.Members(Role.Storage).Select(member => member.Name)];
            if (_node.Spec.Playback.Signing is not null && storage.Length > 0)
            {
                var asked = Informed.IsCompleted ? [storage[turn % storage.Length]] : storage;
                if (Array.Exists(await Task.WhenAll(asked.Select(CompareAsync)), answered => answered))
                {
                    _informed.TrySetResult();
                }
            }

            await _node.Clock.DelayAsync(ComparePeriod);
        }
    }

    private async Task<bool> CompareAsync(string storage)
    {
        var request = new RevocationDigests { Digests = { Set.Digests }, StreamKey = _node.Map.Cluster.StreamKey };
        var reply = await _peers.CallAsync(
            storage, CallTimeout, (peer, options) => new Node.NodeClient(peer).CompareRevocationsAsync(request, options));
        await TakeAsync(reply.Value?.Revocations ?? []);
        return reply.Code == StatusCode.OK;
    }

    /// <summary>Those that came while the last write was under way go in one.</summary>
    private async Task<bool> SaveAsync()
    {
        Revocation[] batch = [.. _unsaved];
        var isSaved = batch.Length == 0 || await _node.Workers.RunAsync(() => TryAppend(batch));
        _unsaved.RemoveRange(0, isSaved ? batch.Length : 0);
        return isSaved;
    }

    private bool TryAppend(Revocation[] batch)
    {
        try
        {
            _node.RevocationStore?.Append(batch);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
