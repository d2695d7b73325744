using Grpc.Core;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>Serves from the packs, and what they lack of a cold title from its recall or from the bucket.</summary>
internal sealed class ColdReads(NodeContext node, PackDisk store, ArchiveAccess archive, RecallQueue recalls)
{
    /// <summary>Reads that pass straight through are few at a time, so that they leave most of the bucket's speed to recalls.</summary>
    private readonly Limiter _passing = new(permits: 2);

    public async Task<ChunkBuffer> ReadChunkAsync(ReadRequest request, CancellationToken cancel)
    {
        var id = request.Id?.ToVersion() ?? default;
        try
        {
            return await store.Reader.ReadAsync(request, cancel);
        }
        catch (RpcException error) when (IsAbsence(error) && IsInBucket(id))
        {
            return await ReadFromRecallAsync(id, request, cancel) ?? await PassThroughAsync(id, request, cancel);
        }
    }

    public async Task<TitleRecord> ReadTitleAsync(ObjectVersion id)
    {
        try
        {
            return await store.Reader.ReadTitleAsync(id);
        }
        catch (RpcException error) when (IsAbsence(error) && IsInBucket(id))
        {
            return (await archive.TitleAsync(id)).Record.Title;
        }
    }

    public async Task<PreviewsRecord> ReadPreviewsAsync(ObjectVersion id, CancellationToken cancel) =>
        (store.Previews.Has(id) || !IsInBucket(id) ? null : await archive.ReadPreviewsAsync(id, cancel))
        ?? await store.Previews.GetAsync(id, cancel);

    /// <summary>Whether control's order to evict a version is still right. A viewer may have asked for it since.</summary>
    public bool MayEvict(ObjectVersion id) => node.Map.ColdLabelOf(id) is not null && !recalls.IsAskedFor(id);

    private static bool IsAbsence(RpcException error) => error.StatusCode is StatusCode.NotFound or StatusCode.DataLoss;

    private bool IsInBucket(ObjectVersion id) => id != default && (recalls.Find(id) is not null || node.Map.ColdLabelOf(id) is not null);

    /// <summary>Only an admitted viewer begins a recall or steers it, so that requests to /vod push nothing off the disks.</summary>
    private async Task<ChunkBuffer?> ReadFromRecallAsync(ObjectVersion id, ReadRequest request, CancellationToken cancel)
    {
        var isForViewer = request.Purpose == ReadRequest.Types.Purpose.Stream;
        if (isForViewer && node.Map.ColdLabelOf(id) is { } label && label.Placement.Nodes.Contains(node.Name))
        {
            await recalls.BeginAsync(label, forViewer: true).Ended();
        }

        if (recalls.Find(id) is not { } recall || recall.Find(request) is not { } chunk || !(isForViewer || chunk.IsStored))
        {
            return null;
        }

        if (!chunk.IsStored)
        {
            if (chunk.Due is null)
            {
                recall.Plan.WishFrom(chunk.Chunk.Start, node.Now);
            }

            recall.Plan.Promise(chunk, node.Now + TimeSpan.FromMilliseconds(Math.Clamp(request.DueMs, 0, int.MaxValue)));
            recalls.Fetcher.FetchMore();
        }

        return await recall.ReadAsync(chunk, request, cancel)
            ?? (recall.Work.Failure is null && !recall.Work.Cancelled.IsCancellationRequested
                ? await store.Reader.ReadAsync(request, cancel)
                : null);
    }

    private async Task<ChunkBuffer> PassThroughAsync(ObjectVersion id, ReadRequest request, CancellationToken cancel)
    {
        var archived = await archive.TitleAsync(id);
        return await _passing.RunAsync(() => archive.ReadChunkAsync(archived, request.Strand, request.Index, cancel));
    }
}
