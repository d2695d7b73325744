using System.Text;
using Grpc.Core;
using Rondo.Api.Clusters;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>A version's record in the bucket, with its title decoded.</summary>
internal sealed record ArchivedTitle(ArchiveRecord Record, Title Title);

/// <summary>Reads the bucket that the spec names now. Every failure is an <see cref="RpcException"/>.</summary>
internal sealed class ArchiveAccess(NodeContext node, BucketOpener open)
{
    /// <summary>For a request that carries a chunk or less.</summary>
    public static readonly TimeSpan ShortCall = TimeSpan.FromSeconds(20);

    /// <summary>For a block, or a listing of many pages.</summary>
    public static readonly TimeSpan LongCall = TimeSpan.FromMinutes(3);

    private const int RememberedChunks = 200_000;

    private readonly BudgetCache<ObjectVersion, ArchivedTitle> _titles = new(RememberedChunks);
    private readonly SharedLoads<ObjectVersion, ArchivedTitle> _loads = new();
    private (BucketSpec Location, string Login, IBucket Bucket)? _opened;

    private ArchiveSpec Spec => node.Spec.Archive ?? throw CallFaults.Unavailable("The cluster has no spec.archive.");

    /// <summary>Keeps writes to the bucket within what viewers leave of the uplink.</summary>
    public Pacer Uplink { get; } = new(node);

    public Ownership Ownership => field ??= new(node, this);

    /// <summary>A bucket on this machine is not behind the uplink.</summary>
    public void FollowAllowance(double? rate) =>
        Uplink.Rate = Uri.TryCreate(node.Spec.Archive?.S3.Endpoint, UriKind.Absolute, out var endpoint) && endpoint.IsLoopback
            ? double.PositiveInfinity
            : rate ?? double.PositiveInfinity;

    public async Task<T> CallAsync<T>(Func<IBucket, CancellationToken, Task<T>> call, TimeSpan timeout, CancellationToken cancel)
    {
        using var limit = node.Clock.CancelAfter(timeout);
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(limit.Token, cancel);
        try
        {
            return await call(Open(), ended.Token);
        }
        catch (IOException error)
        {
            throw CallFaults.Unavailable($"The bucket {Spec.S3.Bucket} fails: {error.Message.TrimEnd('.')}.");
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw CallFaults.Unavailable($"The bucket {Spec.S3.Bucket} does not answer.");
        }
    }

    public Task ChangeAsync(Func<IBucket, CancellationToken, Task> change, CancellationToken cancel) => CallAsync(
        async (bucket, ended) =>
        {
            await change(bucket, ended);
            return true;
        },
        LongCall,
        cancel);

    public Task<Dictionary<string, long>> ListAsync(string folder, CancellationToken cancel) =>
        CallAsync((bucket, ended) => bucket.ListAsync(folder, ended), LongCall, cancel);

    public Task PutAsync(string key, byte[] bytes, CancellationToken cancel) =>
        ChangeAsync((bucket, ended) => bucket.PutAsync(key, bytes, ended), cancel);

    public Task DeleteAsync(string key, CancellationToken cancel) => ChangeAsync((bucket, ended) => bucket.DeleteAsync(key, ended), cancel);

    /// <summary>Null when there is no such file.</summary>
    public async Task<string?> ReadTextAsync(string key, CancellationToken cancel) =>
        await CallAsync((bucket, ended) => bucket.GetAsync(key, ended), ShortCall, cancel) is { } bytes
            ? Encoding.UTF8.GetString(bytes).Trim()
            : null;

    /// <summary>As the bucket has it now; null when it is missing or damaged.</summary>
    public Task<ArchiveRecord?> ReadRecordAsync(ObjectVersion id, CancellationToken cancel) =>
        ReadRecordAsync(ArchiveFormat.TitleKey(id), cancel);

    public Task<ArchiveRecord?> ReadRecordAsync(string key, CancellationToken cancel) => ReadAsync(key, ArchiveRecord.Parser, cancel);

    public Task<PreviewsRecord?> ReadPreviewsAsync(ObjectVersion id, CancellationToken cancel) =>
        ReadAsync(ArchiveFormat.PreviewsKey(id), PreviewsRecord.Parser, cancel);

    public Task<RevocationList?> ReadRevocationsAsync(CancellationToken cancel) =>
        ReadAsync(ArchiveFormat.RevocationsKey, RevocationList.Parser, cancel);

    public async Task<ArchivedTitle> TitleAsync(ObjectVersion id) =>
        _titles.TryUse(id, out var known) ? known : await _loads.GetAsync(id, () => LoadAsync(id));

    /// <exception cref="RpcException">DATA_LOSS when the bucket lacks the chunk or has other bytes.</exception>
    public async Task<ChunkBuffer> ReadChunkAsync(ArchivedTitle archived, int strand, int index, CancellationToken cancel)
    {
        var (record, title) = archived;
        if (title.Strands.ElementAtOrDefault(strand)?.Chunks is not { } chunks || index < 0 || index >= chunks.Count)
        {
            throw CallFaults.Missing($"{title.Id} has no chunk {index} of strand {strand}.");
        }

        var places = record.Places[strand];
        var key = ArchiveFormat.BlockKey(title.Id, places.Blocks[index]);
        var buffer = await CallAsync(
            (bucket, ended) => bucket.GetChunkAsync(key, places.Offsets[index], chunks[index].Length, ended), ShortCall, cancel);
        if (buffer?.Checksum == chunks[index].Checksum)
        {
            return buffer;
        }

        buffer?.Dispose();
        throw CallFaults.Damaged($"{PackProblems.BadArchive}: {key} is missing or fails its checksum.");
    }

    private Task<T?> ReadAsync<T>(string key, Google.Protobuf.MessageParser<T> parser, CancellationToken cancel)
        where T : class, Google.Protobuf.IMessage<T> => CallAsync(
        async (bucket, ended) =>
        {
            var file = await bucket.GetAsync(key, ended);
            return await node.Workers.RunAsync(() => ArchiveFormat.Open(file, parser));
        },
        ShortCall,
        cancel);

    private async Task<ArchivedTitle> LoadAsync(ObjectVersion id)
    {
        var record = await ReadRecordAsync(id, CancellationToken.None)
            ?? throw CallFaults.Damaged($"{PackProblems.BadArchive}: {ArchiveFormat.TitleKey(id)} is missing or fails its checksum.");
        var archived = new ArchivedTitle(record, await node.Workers.RunAsync(() => record.Title.ToCheckedTitle(id)));
        _titles.Set(id, archived, Math.Min(RememberedChunks, record.Places.Sum(places => places.Blocks.Count)));
        return archived;
    }

    private IBucket Open()
    {
        var login = Spec.CredentialsSecret is null ? null : node.Map.Cluster.ArchiveLogin;
        var loginText = $"{login}";
        if (_opened is not { } opened || opened.Location != Spec.S3 || opened.Login != loginText)
        {
            opened = (Spec.S3, loginText, open(Spec.S3, login));
            _opened = opened;
        }

        return opened.Bucket;
    }
}
