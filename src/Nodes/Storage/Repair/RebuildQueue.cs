using Rondo.Core.Layout;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Storage.Repair;

/// <summary>The rebuilds that control has ordered, done a few at a time.</summary>
internal sealed class RebuildQueue(NodeContext node, PackDisk store)
{
    private const int AtOnce = 3;
    private const int MaxWaiting = 65_536;

    private readonly Limiter _turns = new(AtOnce);
    private int _ordered;

    public void Order(RebuildRequest request)
    {
        var to = (request.Label?.Placement).ToCheckedPlacement();
        var from = request.From is null ? to : request.From.ToCheckedPlacement();
        if (_ordered >= MaxWaiting)
        {
            throw CallFaults.Full($"{MaxWaiting} rebuilds are waiting already.");
        }

        if (store.Folder.TryBegin(request.Label!, rebuilding: true) is { } work)
        {
            _ordered++;
            node.Loop.Start(() => _turns.RunAsync(() => TryRebuildAsync(work, from, to)));
        }
    }

    private async Task<bool> TryRebuildAsync(PackWork work, Placement from, Placement to)
    {
        try
        {
            work.Cancelled.ThrowIfCancellationRequested();
            await store.Rebuilder.BuildAsync(work, from, (kind, chunk) => to.Holds(node.Name, kind, chunk));
            node.Log.PackRebuilt(work.Key);
            return true;
        }
        catch (Exception error)
        {
            // One pack's trouble, whatever it is, must not end the node.
            if (!work.Cancelled.IsCancellationRequested)
            {
                work.Failure = error.Cause();
                node.Log.RebuildFailed(work.Key, work.Failure);
            }

            return false;
        }
        finally
        {
            _ordered--;
            work.Dispose();
        }
    }
}
