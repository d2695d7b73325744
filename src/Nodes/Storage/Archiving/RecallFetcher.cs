using Grpc.Core;
using Prometheus;
using Rondo.Core.Recalls;
using Rondo.Nodes.Runtime;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>Fetches the chunks of all of a node's recalls, earliest deadline first.</summary>
internal sealed class RecallFetcher(NodeContext node, ArchiveAccess archive, IEnumerable<Recall> recalls)
{
    /// <summary>Enough to hide a bucket's delay, and few enough that a viewer's first chunk does not share its speed with many.</summary>
    private const int AtOnce = 4;

    /// <summary>Chunks in memory. Those that nobody waits for get fewer, so that they cannot take all on a busy disk.</summary>
    private const int MaxHeld = 16;

    private const int MaxHeldUnwanted = 4;

    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMilliseconds(500);

    /// <summary>A recall that meets only failures for this long gives its room back.</summary>
    private static readonly TimeSpan GiveUpAfter = TimeSpan.FromSeconds(30);

    private readonly Counter _fetched = node.Metrics.CreateCounter("rondo_recalled_bytes_total", "Bytes recalled from the bucket.");
    private readonly HashSet<RecalledChunk> _wrongOnce = [];
    private int _held;

    public BucketPace Pace { get; } = new();

    /// <summary>Why the last fetch failed; null when it did not.</summary>
    public string? Trouble { get; private set; }

    public void FetchMore()
    {
        while (Pace.Fetching < AtOnce && _held < MaxHeld)
        {
            var (recall, (chunk, deadline)) = recalls.Where(recall => recall.WantsChunks)
                .Select(recall => (Recall: recall, Next: recall.Plan.Next(node.Now)))
                .Where(candidate => candidate.Next.Chunk is not null)
                .OrderBy(candidate => candidate.Next.Deadline ?? TimeSpan.MaxValue)
                .FirstOrDefault();
            if (chunk is null || (deadline is null && _held >= MaxHeldUnwanted))
            {
                return;
            }

            _held++;
            Pace.Begin(node.Now);
            recall.Take(chunk);
            node.Loop.Start(() => FetchAsync(recall, chunk));
        }
    }

    private async Task FetchAsync(Recall recall, RecalledChunk chunk)
    {
        try
        {
            using var buffer = await DownloadAsync(recall, chunk);
            if (buffer is not null)
            {
                FetchMore();
                await recall.WriteAsync(chunk, buffer);
            }
        }
        catch (Exception error) when (error is RpcException or OperationCanceledException)
        {
            recall.Fail(error);
        }
        finally
        {
            _held--;
            recall.Return(chunk);
            FetchMore();
        }
    }

    /// <summary>Null when it is worth trying again.</summary>
    private async Task<ChunkBuffer?> DownloadAsync(Recall recall, RecalledChunk chunk)
    {
        ChunkBuffer? buffer = null;
        try
        {
            buffer = await archive.ReadChunkAsync(recall.Archived, chunk.Chunk.Strand, chunk.Chunk.Index, recall.Work.Cancelled);
            Trouble = null;
            _wrongOnce.Remove(chunk);
            _fetched.Inc(buffer.Length);
        }
        catch (RpcException error) when (IsWorthRetrying(error, recall, chunk))
        {
            Trouble = error.Status.Detail;
            await node.Clock.DelayAsync(PauseAfterFailure);
        }
        finally
        {
            Pace.End(buffer?.Length ?? 0, node.Now);
        }

        return buffer;
    }

    /// <summary>Wrong bytes may have been spoiled on their way, so they are asked for twice.</summary>
    private bool IsWorthRetrying(RpcException error, Recall recall, RecalledChunk chunk) => error.StatusCode == StatusCode.DataLoss
        ? !_wrongOnce.Remove(chunk) && _wrongOnce.Add(chunk)
        : node.Now - recall.ProgressedAt < GiveUpAfter;
}
