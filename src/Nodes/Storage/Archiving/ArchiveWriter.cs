using Grpc.Core;
using Rondo.Core.Scheduling.Placing;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Repair;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>
/// Writes one version to the bucket from the cluster's spare time. Every chunk is read back, and the record goes last, so a version
/// that has a record has been verified. Blocks that an earlier try left are kept if they are right.
/// </summary>
internal sealed class ArchiveWriter(NodeContext node, PackDisk store, PeerCalls peers, ArchiveAccess archive, PackLabel label)
{
    public double Progress { get; private set; }

    public async Task WriteAsync(CancellationToken cancel)
    {
        var id = label.Id.ToVersion();
        var copies = new CopyReader(node, store, peers, label.Id, label.Placement.ToPlacement(), cancel);
        await archive.Ownership.RequireAsync(cancel);
        await PutAsync(ArchiveFormat.UnfinishedKey(id), []);
        var (titleRecord, title) = await copies.ReadTitleAsync();
        var blocks = await node.Workers.RunAsync(() => ArchiveFormat.BlocksOf(title));
        var record = new ArchiveRecord
        {
            Title = titleRecord,
            Fingerprint = label.Fingerprint,
            ResourceJson = node.Map.Objects.GetValueOrDefault(id.Name)?.ResourceJson ?? throw CallFaults.Missing($"{id} is gone."),
            Places = { await node.Workers.RunAsync(() => ArchiveFormat.PlacesOf(title, blocks)) },
        };
        var archived = new ArchivedTitle(record, title);
        var present = await archive.ListAsync(ArchiveFormat.DataFolder(id), cancel);
        foreach (var (block, chunks) in blocks.Index())
        {
            var key = ArchiveFormat.BlockKey(id, block);
            if (!present.ContainsKey(key) || !await ReadsBackAsync(archived, chunks, cancel))
            {
                await PutBlockAsync(key, chunks, chunk => copies.ReadChunkAsync(title, chunk), cancel);
                Require(await ReadsBackAsync(archived, chunks, cancel), key);
            }

            Progress = (double)block / blocks.Count;
        }

        if (await peers.FetchPreviewsAsync(id, label.Placement.Nodes) is { } previews)
        {
            await PutAsync(ArchiveFormat.PreviewsKey(id), await node.Workers.RunAsync(() => ArchiveFormat.Seal(previews)));
        }

        await archive.Ownership.RequireAsync(cancel);
        await PutAsync(ArchiveFormat.TitleKey(id), await node.Workers.RunAsync(() => ArchiveFormat.Seal(record)));
        Require(await archive.ReadRecordAsync(id, cancel) is not null, ArchiveFormat.TitleKey(id));

        // Somebody may have emptied the bucket since the first blocks were read back.
        var stored = await archive.ListAsync(ArchiveFormat.DataFolder(id), cancel);
        if (ArchiveFormat.BlockSizesOf(record).Keys.FirstOrDefault(key => !stored.ContainsKey(key)) is { } missing)
        {
            await archive.DeleteAsync(ArchiveFormat.TitleKey(id), cancel);
            Require(readsBack: false, missing);
        }

        await archive.DeleteAsync(ArchiveFormat.UnfinishedKey(id), cancel);

        Task PutAsync(string key, byte[] bytes) => archive.PutAsync(key, bytes, cancel);
    }

    private static void Require(bool readsBack, string key)
    {
        if (!readsBack)
        {
            throw CallFaults.Damaged($"The bucket does not return the bytes that were written to {key}.");
        }
    }

    private async Task PutBlockAsync(
        string key, List<ChunkToLay> chunks, Func<ChunkToLay, Task<ChunkBuffer>> read, CancellationToken cancel)
    {
        await archive.Uplink.WaitForTurnAsync(chunks.Sum(chunk => chunk.Bytes), node.Now, overdueAt: null, latest: null, cancel);
        List<ChunkBuffer> buffers = [];
        try
        {
            foreach (var chunk in chunks)
            {
                buffers.Add(await read(chunk));
                node.Processor.Count(chunk.Bytes);
            }

            await archive.ChangeAsync((bucket, ended) => bucket.PutChunksAsync(key, buffers, ended), cancel);
        }
        finally
        {
            buffers.ForEach(buffer => buffer.Dispose());
        }
    }

    /// <summary>Reads the chunks just as a recall would, but one at a time, which leaves most of the bucket's speed to recalls.</summary>
    private async Task<bool> ReadsBackAsync(ArchivedTitle archived, List<ChunkToLay> chunks, CancellationToken cancel)
    {
        try
        {
            foreach (var chunk in chunks)
            {
                using var found = await archive.ReadChunkAsync(archived, chunk.Strand, chunk.Index, cancel);
            }

            return true;
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.DataLoss)
        {
            return false;
        }
    }
}
