using Grpc.Core;
using Prometheus;
using Rondo.Core.Layout;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Repair;

/// <summary>Builds a pack from the good chunks that are here already and from other nodes' copies, in everyone's spare time.</summary>
internal sealed class PackRebuilder(NodeContext node, PackDisk store, PeerCalls peers)
{
    private readonly Counter _repaired =
        node.Metrics.CreateCounter("rondo_repair_bytes_total", "Bytes copied from other nodes to rebuild packs.");

    /// <param name="from">Where the chunks are now.</param>
    /// <param name="isOwed">Which chunks the pack is to hold.</param>
    /// <param name="pace">Waits until so many bytes may be asked of a node.</param>
    /// <exception cref="RpcException">DATA_LOSS names the first chunk that no copy could give.</exception>
    public async Task BuildAsync(
        PackWork work, Placement from, Func<StrandKind, int, bool> isOwed, Func<string, int, ValueTask>? pace = null)
    {
        var cancel = work.Cancelled;
        var copies = new CopyReader(node, store, peers, work.Label.Id, from, cancel)
        {
            Pace = pace,
            Copied = bytes => _repaired.Inc(bytes),
        };
        var (record, title) = await copies.ReadTitleAsync();
        var owed = await node.Workers.RunAsync(() => StrandMerge.Order([.. title.Owed(isOwed)]));
        var bytes = owed.Sum(chunk => DiskModel.Aligned(chunk.Bytes));
        store.Folder.CheckRoom(work, bytes);

        // Control asks again every few seconds, and there is no use in copying everything before a chunk that is still lost.
        var stuckAt = work.StuckAt;
        foreach (var chunk in owed.Where(chunk => (chunk.Strand, chunk.Index) == stuckAt))
        {
            using var found = await ReadAsync(chunk);
        }

        await using var writer = new PackWriter(node, store, work, bytes);
        for (var done = 0; done < owed.Length; done++)
        {
            using var buffer = await ReadAsync(owed[done]);
            await writer.AppendAsync(title.Entry(owed[done]), buffer, cancel);
            work.Report((double)done / owed.Length);
        }

        await CopyPreviewsAsync(work, from);
        await writer.CommitAsync(record, isOwed, cancel);

        async Task<ChunkBuffer> ReadAsync(ChunkToLay chunk)
        {
            work.StuckAt = (chunk.Strand, chunk.Index);
            var buffer = await copies.ReadChunkAsync(title, chunk);
            work.StuckAt = null;
            return buffer;
        }
    }

    /// <summary>They can be made again, so no failure here fails the pack.</summary>
    private async Task CopyPreviewsAsync(PackWork work, Placement from)
    {
        var id = work.Key.Object;
        var wanted = node.Map.Member(node.Name)?.Role == Role.Storage && node.Map.Objects.GetValueOrDefault(id.Name)?.HasPreviews == true;
        if (wanted && !store.Previews.Has(id) && await peers.FetchPreviewsAsync(id, from.Nodes) is { } previews)
        {
            await store.Previews.PutAsync(previews).Ended();
        }
    }
}
