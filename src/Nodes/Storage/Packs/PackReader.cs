using Grpc.Core;
using Prometheus;
using Rondo.Core.Scheduling;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>Reads verified chunks and titles out of a folder, and tells the folder of any damage that it meets.</summary>
internal sealed class PackReader
{
    /// <summary>What a pack's map costs beside its entries, counted in entries.</summary>
    private const int MapOverhead = 8;

    /// <summary>What the scheduler is told that a read of a label or an index takes.</summary>
    private const int InspectionBytes = 16 << 10;

    /// <summary>A volume that reconnects fails for some seconds, so a read that fails is tried again after each of these.</summary>
    private static readonly TimeSpan[] RetryPauses = [TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(4), TimeSpan.FromSeconds(10)];

    private readonly HashSet<StoredPack> _suspects = [];
    private readonly NodeContext _node;
    private readonly PackFolder _folder;
    private readonly DiskEngine _engine;
    private readonly IDisk _disk;
    private readonly BudgetCache<StoredPack, PackMap> _maps;
    private readonly SharedLoads<StoredPack, PackMap> _mapLoads = new();
    private readonly Dictionary<StoredPack, CancellationTokenSource> _removals = [];
    private readonly Counter _corrupt;

    public PackReader(NodeContext node, PackFolder folder, DiskEngine engine, IDisk disk)
    {
        _node = node;
        _folder = folder;
        _engine = engine;
        _disk = disk;
        _maps = new(node.Limits.PackIndexEntries);
        _corrupt = node.Metrics.CreateCounter("rondo_corrupt_chunks_total", "Reads of a chunk that failed its checksum.");
        folder.Removed += pack =>
        {
            _maps.Remove(pack);
            if (_removals.Remove(pack, out var removal))
            {
                node.Loop.Post(removal.Cancel);
            }
        };
    }

    /// <summary>Finds the chunk in any generation of its version. The caller owns the buffer.</summary>
    /// <exception cref="RpcException">NOT_FOUND, DATA_LOSS, UNAVAILABLE or RESOURCE_EXHAUSTED.</exception>
    public async Task<ChunkBuffer> ReadAsync(ReadRequest request, CancellationToken cancel)
    {
        var version = request.Id?.ToVersion() ?? throw CallFaults.Invalid("The read names no object.");
        RpcException? failure = null;
        foreach (var pack in _folder.Find(version))
        {
            try
            {
                var map = await MapAsync(pack);
                var place = map.Index.Find(request.Strand, request.Index);
                if (place >= 0)
                {
                    return await ReadAsync(pack, map, place, request, cancel);
                }
            }
            catch (RpcException error) when (error.StatusCode is StatusCode.NotFound or StatusCode.DataLoss or StatusCode.Unavailable)
            {
                if (!_folder.Holds(pack))
                {
                    // It was replaced or deleted while the read waited.
                    return await ReadAsync(request, cancel);
                }

                failure ??= error;
            }
        }

        throw failure ?? CallFaults.Missing($"This node has no chunk {request.Index} of strand {request.Strand} of {version}.");
    }

    /// <param name="place">The chunk's position in the pack's index.</param>
    public async Task<ChunkBuffer> ReadAsync(StoredPack pack, PackMap map, int place, ReadRequest request, CancellationToken cancel)
    {
        var entry = map.Index.Entries[place];
        var address = pack.Layout?.Places is { } places && place < places.Length ? places[place].Address : map.Addresses[place];
        ChunkBuffer buffer = null!;
        var job = DiskJob.For(request, address, entry.Length, isChunkRead: true, () => buffer = _disk.Volume.ReadChunk(pack.Key, entry));
        job.Afterwards = () => buffer.Hashed();
        job.Source = pack;
        void ReadAgain(IPackVolume volume) => volume.ReadChunk(pack.Key, entry).Dispose();
        await GuardAsync(pack, () => RunUnlessRemovedAsync(job, pack, cancel), ReadAgain);
        if (buffer.Checksum == entry.Checksum)
        {
            return buffer;
        }

        buffer.Dispose();
        _corrupt.Inc();
        throw Damaged(pack, $"{entry} fails its checksum");
    }

    public async Task<TitleRecord> ReadTitleAsync(ObjectVersion version)
    {
        RpcException? failure = null;
        foreach (var pack in _folder.Find(version))
        {
            try
            {
                return await ReadUnscheduledAsync(pack, volume => volume.ReadTitle(pack.Key));
            }
            catch (RpcException error)
            {
                failure ??= error;
            }
        }

        throw failure ?? CallFaults.Missing($"This node has no pack of {version}.");
    }

    public ValueTask<PackMap> MapAsync(StoredPack pack) =>
        _maps.TryUse(pack, out var known) ? new(known) : new(_mapLoads.GetAsync(pack, () => LoadMapAsync(pack)));

    /// <summary>Reads parts of a pack other than its chunks, in spare time.</summary>
    public Task InspectAsync(StoredPack pack, Action<IPackVolume> read, CancellationToken cancel = default) =>
        GuardAsync(pack, () => RunInSpareTimeAsync(read, cancel), read);

    /// <summary>A read that stayed in the queue would spend its booking on a missing file, and have none left for another pack.</summary>
    private async Task RunUnlessRemovedAsync(DiskJob job, StoredPack pack, CancellationToken cancel)
    {
        try
        {
            using var givenUp = CancellationTokenSource.CreateLinkedTokenSource(cancel, RemovalOf(pack));
            givenUp.Token.ThrowIfCancellationRequested();
            await _engine.RunAsync(job, givenUp.Token);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw CallFaults.Missing($"The pack of {pack.Key} has been removed.");
        }
    }

    private Task RunInSpareTimeAsync(Action<IPackVolume> read, CancellationToken cancel) =>
        _engine.RunAsync(new(ReadPurpose.Background, 0, InspectionBytes, () => read(_disk.Volume)), cancel);

    private CancellationToken RemovalOf(StoredPack pack)
    {
        if (!_folder.Holds(pack))
        {
            return new(canceled: true);
        }

        if (!_removals.TryGetValue(pack, out var removal))
        {
            removal = new();
            _removals.Add(pack, removal);
        }

        return removal.Token;
    }

    private async Task<PackMap> LoadMapAsync(StoredPack pack)
    {
        var map = await ReadUnscheduledAsync(pack, volume => PackMap.Read(volume, pack));
        if (_folder.Holds(pack))
        {
            _maps.Set(pack, map, Math.Min(map.Addresses.Length + MapOverhead, _maps.Budget));
        }

        return map;
    }

    private async Task<T> ReadUnscheduledAsync<T>(StoredPack pack, Func<IPackVolume, T> read)
    {
        T result = default!;
        await GuardAsync(pack, async () => result = await _disk.RunUnscheduledAsync(() => read(_disk.Volume)), volume => read(volume));
        return result;
    }

    /// <summary>Turns the volume's errors into a call's, and records what they say about the pack.</summary>
    /// <param name="again">Repeats the read, to see whether an I/O error lasts.</param>
    private async Task GuardAsync(StoredPack pack, Func<Task> read, Action<IPackVolume> again)
    {
        // A file without its own label may be another object's, whose chunks would pass their checksums.
        if (pack is { Label.Placement: null, Damage: { } damage })
        {
            throw Damaged(pack, damage);
        }

        try
        {
            await read();
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            _folder.MarkVanished(pack);
            throw CallFaults.Missing($"The pack of {pack.Key} has gone from the disk.");
        }
        catch (NotSupportedException error)
        {
            throw CallFaults.Missing($"The pack of {pack.Key} cannot be read: {error.Message}.");
        }
        catch (IOException error) when (error.IsOutOfHandles())
        {
            throw CallFaults.Full("The node has too many files open.");
        }
        catch (IOException error) when (pack.Damage is null)
        {
            var isNews = _suspects.Add(pack);
            if (isNews)
            {
                _node.Log.ReadFailed(pack.Key, error.Message);
                _node.Loop.Start(() => CondemnIfLastingAsync(pack, again, error.Message));
            }

            throw CallFaults.Unavailable($"The pack of {pack.Key} cannot be read now: {error.Message}.");
        }
        catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            throw Damaged(pack, error.Message);
        }
    }

    private async Task CondemnIfLastingAsync(StoredPack pack, Action<IPackVolume> read, string cause)
    {
        var fails = true;
        for (var attempt = 0; fails && attempt < RetryPauses.Length; attempt++)
        {
            await _node.Clock.DelayAsync(RetryPauses[attempt]);
            var retry = RunInSpareTimeAsync(read, CancellationToken.None);
            await retry.Ended();
            fails = retry.Exception?.InnerException is IOException or InvalidDataException;
        }

        _suspects.Remove(pack);
        if (fails)
        {
            _folder.MarkDamaged(pack, cause);
        }
    }

    private RpcException Damaged(StoredPack pack, string damage)
    {
        _folder.MarkDamaged(pack, damage);
        return CallFaults.Damaged($"The pack of {pack.Key} is damaged: {damage}.");
    }
}
