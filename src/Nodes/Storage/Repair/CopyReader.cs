using Grpc.Core;
using Rondo.Core.Layout;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Storage.Repair;

/// <summary>Reads one version in spare time, from this node's packs or else from any other good copy.</summary>
/// <param name="from">Where the chunks are.</param>
internal sealed class CopyReader(NodeContext node, PackDisk store, PeerCalls peers, VersionRef id, Placement from, CancellationToken cancel)
{
    private readonly RebuildSources _sources = new(node, cancel);

    /// <summary>Waits until so many bytes may be asked of a node.</summary>
    public Func<string, int, ValueTask>? Pace { get; init; }

    /// <summary>Told the size of each chunk that came from another node.</summary>
    public Action<int>? Copied { get; init; }

    public async Task<(TitleRecord Record, Title Title)> ReadTitleAsync()
    {
        var record = await _sources.FirstAsync(
            "the title",
            from.Nodes,
            () => store.Reader.ReadTitleAsync(id.ToVersion()),
            (holder, timeout) => peers.CallAsync(
                holder, timeout, (peer, options) => new PackStore.PackStoreClient(peer).GetTitleAsync(id, options), cancel));
        return (record, await node.Workers.RunAsync(() => record.ToCheckedTitle(id.ToVersion())));
    }

    /// <exception cref="RpcException">DATA_LOSS when no copy could give it.</exception>
    public Task<ChunkBuffer> ReadChunkAsync(Title title, ChunkToLay chunk)
    {
        var entry = title.Entry(chunk);
        var request =
            new ReadRequest { Id = id, Strand = chunk.Strand, Index = chunk.Index, Purpose = ReadRequest.Types.Purpose.Background };
        return _sources.FirstAsync(
            entry.ToString(),
            from.NodesOf(title.Strands[chunk.Strand].Kind, chunk.Index),
            store.Folder.Find(title.Id).Count == 0 ? null : () => store.Reader.ReadAsync(request, cancel),
            (holder, timeout) => FetchAsync(holder, timeout, request, entry));
    }

    private async Task<Reply<ChunkBuffer>> FetchAsync(string holder, TimeSpan timeout, ReadRequest request, PackEntry entry)
    {
        await (Pace?.Invoke(holder, entry.Length) ?? ValueTask.CompletedTask);
        var reply = await peers.CallAsync(holder, timeout, (peer, options) => peer.ReadChunkAsync(request, options), cancel);
        if (reply.Value is not { } chunk)
        {
            return reply;
        }

        if (chunk.Checksum != entry.Checksum)
        {
            chunk.Dispose();
            return new(null, new(StatusCode.DataLoss, "Its bytes are not those that the title describes."));
        }

        Copied?.Invoke(entry.Length);
        return reply;
    }
}
