using System.IO.Hashing;
using Grpc.Core;
using Prometheus;
using Rondo.Core.Scheduling;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Storage.Disks;

namespace Rondo.Sidecar.Storage.Packs;

/// <summary>Reads verified chunks and titles out of a folder, and tells the folder of any damage that it meets.</summary>
internal sealed class PackReader(PackFolder folder, DiskEngine disk, IMetricFactory metrics)
{
    private const int TooManyOpenFiles = 24;

    private readonly PackMaps _maps = new(folder);
    private readonly Counter _corrupt =
        metrics.CreateCounter("rondo_corrupt_chunks_total", "Reads of a chunk that failed its checksum.");

    /// <summary>Finds the chunk in any generation of its version. The caller owns the buffer.</summary>
    /// <exception cref="RpcException">NOT_FOUND, DATA_LOSS or RESOURCE_EXHAUSTED.</exception>
    public async Task<ChunkBuffer> ReadAsync(ReadRequest request, CancellationToken cancel)
    {
        var version = request.Id?.ToVersion() ?? throw Faults.Invalid("The read names no object.");
        RpcException? failure = null;
        foreach (var pack in folder.Find(version))
        {
            try
            {
                var map = Map(pack);
                if (map.Index.Find(request.Strand, request.Index) is >= 0 and var place)
                {
                    return await ReadAsync(pack, map, place, request, cancel);
                }
            }
            catch (RpcException error) when (error.StatusCode is StatusCode.NotFound or StatusCode.DataLoss)
            {
                if (!folder.Holds(pack))
                {
                    // It was replaced or deleted while the read waited.
                    return await ReadAsync(request, cancel);
                }

                failure ??= error;
            }
        }

        throw failure ?? Faults.Missing($"This node has no chunk {request.Index} of strand {request.Strand} of {version}.");
    }

    public async Task<ChunkBuffer> ReadAsync(StoredPack pack, PackMap map, int place, ReadRequest request, CancellationToken cancel)
    {
        var entry = map.Index.Entries[place];
        ChunkBuffer buffer = null!;
        void Read() => buffer = Guard(pack, () => PackFile.ReadChunk(pack.Path, entry));
        var address = pack.Layout?.Places is { } places && place < places.Length ? places[place].Address : map.Addresses[place];
        var job = new DiskJob(Purpose(request), address, entry.Length, Read)
        {
            IsChunkRead = true,
            Reservation = request.Reservation,
            Step = request.Step,
            DueIn = TimeSpan.FromMilliseconds(Math.Clamp(request.DueMs, 0, int.MaxValue)),
        };
        await disk.RunAsync(job, cancel);
        if (XxHash3.HashToUInt64(buffer.Memory.Span) == entry.Checksum)
        {
            return buffer;
        }

        buffer.Dispose();
        _corrupt.Inc();
        throw Damaged(pack, $"{entry} fails its checksum");
    }

    public TitleRecord ReadTitle(ObjectVersion version)
    {
        RpcException? failure = null;
        foreach (var pack in folder.Find(version))
        {
            try
            {
                return Inspect(pack, file => file.ReadTitle());
            }
            catch (RpcException error)
            {
                failure ??= error;
            }
        }

        throw failure ?? Faults.Missing($"This node has no pack of {version}.");
    }

    public PackMap Map(StoredPack pack) => Guard(pack, () => _maps.Of(pack));

    /// <summary>Reads parts of a pack other than its chunks, in spare time.</summary>
    public async Task<T> InspectAsync<T>(StoredPack pack, Func<PackFile, T> read, CancellationToken cancel)
    {
        const int TypicalBytes = 16 << 10;
        T result = default!;
        await disk.RunAsync(new(ReadPurpose.Background, 0, TypicalBytes, () => result = Inspect(pack, read)), cancel);
        return result;
    }

    private static ReadPurpose Purpose(ReadRequest request) => request.Purpose switch
    {
        ReadRequest.Types.Purpose.Stream => ReadPurpose.Stream,
        ReadRequest.Types.Purpose.Background => ReadPurpose.Background,
        _ => ReadPurpose.Spare,
    };

    private T Inspect<T>(StoredPack pack, Func<PackFile, T> read) => Guard(pack, () =>
    {
        using var file = PackFile.Open(pack.Path);
        return read(file);
    });

    private T Guard<T>(StoredPack pack, Func<T> read)
    {
        try
        {
            // A file without its own label may be another object's, whose chunks would pass their checksums.
            return pack.Label.Placement is not null || pack.Damage is null ? read() : throw new InvalidDataException(pack.Damage);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            folder.MarkVanished(pack);
            throw Faults.Missing($"The pack of {pack.Key} has gone from the disk.");
        }
        catch (NotSupportedException error)
        {
            throw Faults.Missing($"The pack of {pack.Key} cannot be read: {error.Message}.");
        }
        catch (IOException error) when (error.HResult == TooManyOpenFiles)
        {
            throw Faults.Full("The node has too many files open.");
        }
        catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            throw Damaged(pack, error.Message);
        }
    }

    private RpcException Damaged(StoredPack pack, string damage)
    {
        folder.MarkDamaged(pack, damage);
        return Faults.Damaged($"The pack of {pack.Key} is damaged: {damage}.");
    }
}
