using Grpc.Core;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Ingest;

/// <summary>One version on the nodes of an order's placement. Its chunks are read in their spare time.</summary>
internal sealed class VersionClient(IngestOrder order, ObjectVersion id, INodeChannels channels) : IStoredTitle
{
    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(2);

    public async Task<Title> ReadTitleAsync(CancellationToken cancel)
    {
        var record = await FromAnyAsync(
            order.Placement.Nodes, (node, options) => new PackStore.PackStoreClient(node).GetTitleAsync(id.ToRecord(), options), cancel);
        return record.ToTitle();
    }

    public async Task<byte[]> ReadChunkAsync(Strand strand, int index, CancellationToken cancel)
    {
        var request = new ReadRequest
        {
            Id = id.ToRecord(),
            Strand = strand.Id,
            Index = index,
            Purpose = ReadRequest.Types.Purpose.Background,
        };
        using var chunk = await FromAnyAsync(
            order.Placement.NodesOf(strand.Kind, index), (node, options) => node.ReadChunkAsync(request, options), cancel);
        return chunk.Checksum == strand.Chunks[index].Checksum
            ? chunk.Memory.ToArray()
            : throw Unavailable($"chunk {index} of strand {strand.Id} arrived damaged");
    }

    /// <summary>One node's packs of every version of the name.</summary>
    public Task<Inventory> ListPacksAsync(string holder, CancellationToken cancel) => FromAnyAsync(
        [holder], (node, options) => new PackStore.PackStoreClient(node).ListAsync(new() { Name = id.Name }, options), cancel);

    public Task<PreviewsRecord> ReadPreviewsAsync(CancellationToken cancel) => FromAnyAsync(
        order.Placement.Nodes, (node, options) => new PackStore.PackStoreClient(node).GetPreviewsAsync(id.ToRecord(), options), cancel);

    /// <summary>Succeeds if any node takes them.</summary>
    public async Task WritePreviewsAsync(PreviewsRecord previews, CancellationToken cancel)
    {
        previews.Id = id.ToRecord();
        var writes = order.Placement.Nodes.Select(holder => FromAnyAsync(
            [holder], (node, options) => new PackStore.PackStoreClient(node).PutPreviewsAsync(previews, options), cancel)).ToList();
        await ((Task)Task.WhenAll(writes)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (writes.Find(write => write.IsCompletedSuccessfully) ?? writes[0]);
    }

    private async Task<T> FromAnyAsync<T>(
        IEnumerable<string> nodes, Func<CallInvoker, CallOptions, AsyncUnaryCall<T>> read, CancellationToken cancel)
    {
        var cause = "";
        foreach (var node in nodes)
        {
            try
            {
                using var call = read(channels.To(order.AddressOf(node)), new(cancellationToken: cancel));
                return await call.ResponseAsync.WaitAsync(Timeout, cancel);
            }
            catch (Exception error) when (error is RpcException or TimeoutException)
            {
                cancel.ThrowIfCancellationRequested();
                cause = $"{node}: {error.Cause()}";
            }
        }

        throw Unavailable(cause);
    }

    private IngestException Unavailable(string cause) =>
        new(IngestFailure.StorageUnavailable, $"{id} could not be reached ({cause})", transient: true);
}
