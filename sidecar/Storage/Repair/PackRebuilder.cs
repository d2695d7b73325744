using System.IO.Hashing;
using Grpc.Core;
using Prometheus;
using Rondo.Core.Layout;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;
using static Rondo.Protocol.ReadRequest.Types;

namespace Rondo.Sidecar.Storage.Repair;

/// <summary>
/// Builds a pack from the good chunks that are here already and from other nodes' copies, in everyone's spare time.
/// </summary>
/// <param name="reach">The way to a storage node by name; null for this node and for one that is not in the cluster.</param>
internal sealed class PackRebuilder(
    PackFolder folder, PackReader reader, DiskEngine disk, Func<string, CallInvoker?> reach, IMetricFactory metrics)
{
    private const int Attempts = 3;

    /// <summary>Long enough for a turn at the background floor of a busy peer.</summary>
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(60);

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);

    private readonly Counter _repaired =
        metrics.CreateCounter("rondo_repair_bytes_total", "Bytes copied from other nodes to rebuild packs.");

    /// <param name="from">Where the chunks are now.</param>
    /// <param name="isOwed">Which chunks the pack is to hold.</param>
    /// <exception cref="RpcException">DATA_LOSS names the first chunk that no copy could give.</exception>
    public async Task BuildAsync(PackWork work, Placement from, Func<StrandKind, int, bool> isOwed, CancellationToken cancel)
    {
        var sources = new Sources(reach);
        var id = work.Label.Id;
        var record = await sources.FirstAsync(
            "the title",
            from.Nodes,
            () => Task.FromResult(reader.ReadTitle(work.Key.Object)),
            (node, token) => new PackStore.PackStoreClient(node).GetTitleAsync(id, cancellationToken: token).ResponseAsync,
            cancel);
        var title = record.ToCheckedTitle(work.Key.Object);
        var owed = StrandMerge.Order([.. title.Owed(isOwed)]);
        folder.CheckRoom(work, owed.Sum(held => DiskModel.Aligned(held.Bytes)));
        async Task<ChunkBuffer> ChunkAsync(ChunkToLay held)
        {
            var request = new ReadRequest { Id = id, Strand = held.Strand, Index = held.Index, Purpose = Purpose.Background };
            work.StuckAt = (held.Strand, held.Index);
            var chunk = await sources.FirstAsync(
                title.Entry(held).ToString(),
                from.NodesOf(title.Strands[held.Strand].Kind, held.Index),
                () => reader.ReadAsync(request, cancel),
                (node, token) => FetchAsync(node, request, title.Entry(held), token),
                cancel);
            work.StuckAt = null;
            return chunk;
        }

        // Control asks again every few seconds, and there is no use in copying everything before a chunk that is still lost.
        var stuckAt = work.StuckAt;
        foreach (var held in owed.Where(held => (held.Strand, held.Index) == stuckAt))
        {
            (await ChunkAsync(held)).Dispose();
        }

        using var writer = new PackWriter(folder, disk, work, owed.Sum(held => DiskModel.Aligned(held.Bytes)));
        for (var done = 0; done < owed.Length; done++)
        {
            using var chunk = await ChunkAsync(owed[done]);
            await writer.AppendAsync(title.Entry(owed[done]), chunk, cancel);
            work.Report((double)done / owed.Length);
        }

        await writer.CommitAsync(record, isOwed, cancel);
    }

    private async Task<ChunkBuffer> FetchAsync(CallInvoker node, ReadRequest request, PackEntry entry, CancellationToken cancel)
    {
        var chunk = await node.ReadChunkAsync(request, cancel);
        if (XxHash3.HashToUInt64(chunk.Memory.Span) != entry.Checksum)
        {
            chunk.Dispose();
            throw Faults.Damaged("Its bytes are not those that the title describes.");
        }

        _repaired.Inc(entry.Length);
        return chunk;
    }

    /// <summary>
    /// Tries the places that may hold something, leaving until last the nodes that have not answered during this rebuild.
    /// </summary>
    private sealed class Sources(Func<string, CallInvoker?> reach)
    {
        private readonly HashSet<string> _silent = [];

        public async Task<T> FirstAsync<T>(
            string what,
            IEnumerable<string> nodes,
            Func<Task<T>> local,
            Func<CallInvoker, CancellationToken, Task<T>> remote,
            CancellationToken cancel)
        {
            var causes = new SortedDictionary<string, string>(StringComparer.Ordinal);
            try
            {
                return await local();
            }
            catch (RpcException error)
            {
                causes["this node"] = error.Status.Detail;
            }

            var left = nodes.OrderBy(_silent.Contains).ToList();
            for (var attempt = 0; attempt < Attempts && left.Count > 0; attempt++)
            {
                await Task.Delay(Pause * attempt, cancel);
                foreach (var name in left.ToList())
                {
                    if (reach(name) is not { } node)
                    {
                        left.Remove(name);
                        continue;
                    }

                    // A node that hangs gets little time at first, so that it does not keep the other copies waiting.
                    using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancel);
                    timeout.CancelAfter(attempt == 0 && name != left[^1] ? CallTimeout / 12 : CallTimeout);
                    try
                    {
                        return await remote(node, timeout.Token);
                    }
                    catch (RpcException error)
                    {
                        cancel.ThrowIfCancellationRequested();
                        var final = error.StatusCode is StatusCode.NotFound or StatusCode.DataLoss;
                        causes[name] = final ? error.Status.Detail : $"It does not answer ({error.StatusCode}).";
                        _ = final ? left.Remove(name) : _silent.Add(name);
                    }
                }
            }

            var why = string.Join(" ", causes.Select(cause => $"{cause.Key}: {cause.Value}"));
            throw left.Count == 0
                ? Faults.Damaged($"No good copy is left of {what}. {why}")
                : Faults.Of(StatusCode.Unavailable, $"No copy of {what} can be reached. {why}");
        }
    }
}
