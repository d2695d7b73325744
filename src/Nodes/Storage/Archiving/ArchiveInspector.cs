using Grpc.Core;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>
/// Finds out whether a version could be recalled. A listing alone does not say: blocks that a lifecycle rule has moved to cold storage
/// are listed as ever, and refuse to be read.
/// </summary>
internal sealed class ArchiveInspector(NodeContext node, ArchiveAccess archive)
{
    private const int ReadsAtOnce = 4;

    /// <exception cref="RpcException">The bucket refuses a read.</exception>
    public async Task<ArchiveInspection> InspectAsync(InspectRequest request, CancellationToken cancel)
    {
        var id = request.Id.ToVersion();
        if (await archive.ReadRecordAsync(id, cancel) is not { } record)
        {
            return new();
        }

        var files = await archive.ListAsync(ArchiveFormat.DataFolder(id), cancel);
        var blocks = await node.Workers.RunAsync(() => ArchiveFormat.BlockSizesOf(record));
        var isListed = blocks.All(block => files.GetValueOrDefault(block.Key, -1) == block.Value);
        return new()
        {
            Record = record,
            IsWhole = isListed && await ReadsAsync(record, request.EveryBlock ? blocks.Count : 1, cancel),
            HasPreviews = files.ContainsKey(ArchiveFormat.PreviewsKey(id)),
        };
    }

    private async Task<bool> ReadsAsync(ArchiveRecord record, int blocks, CancellationToken cancel)
    {
        var title = new ArchivedTitle(record, await node.Workers.RunAsync(record.Title.ToTitle));
        var samples = await node.Workers.RunAsync(() => ArchiveFormat.SamplesOf(record));
        try
        {
            foreach (var batch in samples.Take(blocks).Chunk(ReadsAtOnce))
            {
                await Task.WhenAll(batch.Select(ReadAsync));
            }

            return true;
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.DataLoss)
        {
            return false;
        }

        async Task ReadAsync((int Strand, int Index) sample)
        {
            using var chunk = await archive.ReadChunkAsync(title, sample.Strand, sample.Index, cancel);
        }
    }
}
