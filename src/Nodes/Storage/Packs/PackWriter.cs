using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>Writes one pack into a folder: whole once committed, and gone without trace if disposed before.</summary>
internal sealed class PackWriter(NodeContext node, PackDisk store, PackWork work, long expectedBytes) : IAsyncDisposable
{
    /// <summary>A pack's index may take 256 MiB.</summary>
    private const int MaxChunks = (256 << 20) / PackEntry.Size;

    private readonly Lock _appending = new();
    private IPackDraft? _draft;
    private (StoredPack Pack, PackEntry[] Entries)? _shared;

    /// <summary>Takes chunks of another pack where they lie. It must come before any chunk is appended.</summary>
    /// <param name="strands">For each of this pack's first strands, its id in the other; negative for one that is not there.</param>
    /// <returns>The chunks that are left to <see cref="CopyAsync"/>, since a pack can share only one file.</returns>
    public async Task<List<PackEntry>> ShareAsync(StoredPack other, IList<int> strands)
    {
        var draft = await BeginDraftAsync(bytes: 0);
        List<PackEntry> wanted = [];
        await GuardAsync(store.Disk.RunUnscheduledAsync(() =>
        {
            var entries = store.Disk.Volume.ReadIndex(other).Index.Entries
                .Select(entry => entry with { Strand = strands.IndexOf(entry.Strand) });
            wanted = [.. entries.Where(entry => entry.Strand >= 0).OrderBy(entry => entry.Offset)];
            var most = wanted.GroupBy(entry => entry.IsShared).MaxBy(file => file.Sum(entry => (long)entry.Length));
            if (most is not null && draft.TryShare(other, [.. most]))
            {
                _shared = (other, [.. most]);
                wanted.RemoveAll(entry => entry.IsShared == most.Key);
            }
        }));
        return wanted;
    }

    public async Task CopyAsync(StoredPack other, PackEntry entry, CancellationToken cancel)
    {
        ChunkBuffer? chunk = null;
        try
        {
            await WriteInTurnAsync(entry.Length, () => chunk = store.Disk.Volume.ReadChunk(other.Key, entry).Hashed(), cancel);
            await AppendAsync(entry, chunk!, cancel);
        }
        finally
        {
            chunk?.Dispose();
        }
    }

    /// <param name="entry">Its offset is ignored.</param>
    public async Task AppendAsync(PackEntry entry, ChunkBuffer chunk, CancellationToken cancel)
    {
        if (chunk.Length != entry.Length || chunk.Checksum != entry.Checksum)
        {
            throw CallFaults.Damaged($"The bytes sent for {entry} of {work.Key} fail their checksum.");
        }

        if (_draft?.Entries.Count >= MaxChunks)
        {
            throw CallFaults.Invalid($"A pack holds at most {MaxChunks} chunks.");
        }

        store.Folder.Claim(work, DiskModel.Aligned(chunk.Length));
        node.Processor.Count(Work.Of(chunk.Length));
        var draft = _draft ?? await BeginDraftAsync(expectedBytes);
        await WriteInTurnAsync(chunk.Length, () => draft.Append(entry, chunk), cancel);
    }

    /// <summary>Call this before <see cref="AppendAtOnceAsync"/>.</summary>
    public Task BeginAsync() => BeginDraftAsync(expectedBytes);

    /// <summary>Appends a checked chunk to prepaid space. Several may wait for the disk at once, each with its own booking.</summary>
    /// <returns>The entry with its offset.</returns>
    public async Task<PackEntry> AppendAtOnceAsync(PackEntry entry, ChunkBuffer chunk, ReadRequest turn, CancellationToken cancel)
    {
        var draft = _draft!;
        var job = DiskJob.For(turn, address: 0, chunk.Length, isChunkRead: false, () =>
        {
            lock (_appending)
            {
                draft.Append(entry, chunk);
                entry = draft.Entries[^1];
            }
        });
        await GuardAsync(store.Engine.RunAsync(job, cancel));
        store.Folder.Claim(work, DiskModel.Aligned(chunk.Length));
        node.Processor.Count(Work.Of(chunk.Length));
        return entry;
    }

    /// <summary>Reads a chunk that has been appended. Returns null when the draft has gone or is damaged.</summary>
    public async Task<ChunkBuffer?> TryReadAsync(PackEntry entry, ReadRequest request, CancellationToken cancel)
    {
        var draft = _draft!;
        ChunkBuffer? buffer = null;
        try
        {
            var job = DiskJob.For(request, entry.Offset, entry.Length, isChunkRead: false, () => buffer = draft.ReadChunk(entry).Hashed());
            await store.Engine.RunAsync(job, cancel);
            return buffer!.Checksum == entry.Checksum ? buffer.Share() : null;
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            return null;
        }
        finally
        {
            buffer?.Dispose();
        }
    }

    /// <param name="isOwed">Says which chunks the pack must hold; left out, it may hold any.</param>
    /// <param name="keepsOrder">For a pack that is being read already, and so must not be written again in a better order.</param>
    public async Task CommitAsync(
        TitleRecord record, Func<StrandKind, int, bool>? isOwed, CancellationToken cancel, bool keepsOrder = false)
    {
        var draft = _draft ?? await BeginDraftAsync(expectedBytes);
        var written = draft.Entries;
        var order = await node.Workers.RunAsync(() => BetterOrder(written, PackContents.Check(work.Key, record, written, isOwed)));
        if (order is not null && !keepsOrder)
        {
            draft = await RewriteAsync(draft, order, cancel);
        }

        var finalBytes = draft.Length + (written.Count * (long)PackEntry.Size) + record.CalculateSize();
        store.Folder.Claim(work, finalBytes - work.Bytes);
        cancel.ThrowIfCancellationRequested();
        await GuardAsync(store.Disk.RunUnscheduledAsync(() => draft.Seal(record)));
        await GuardAsync(store.Folder.PublishAsync(work, draft));
    }

    public async ValueTask DisposeAsync()
    {
        if (_draft is not null)
        {
            await store.Disk.RunUnscheduledAsync(_draft.Dispose);
        }
    }

    /// <returns>The entries with their strands merged, or null when they were written so.</returns>
    private static PackEntry[]? BetterOrder(IReadOnlyList<PackEntry> written, Title title)
    {
        // Subtitles and the ends of a trim are sent last, and are too small and sparse to be worth a second write.
        var timed = written.Where(entry => !entry.IsShared && title.Strands[entry.Strand] is { Kind: not StrandKind.Text, Ends: null });
        if (StrandMerge.IsMerged([.. timed.Select(entry => title.ChunkToLay(entry.Strand, entry.Index))]))
        {
            return null;
        }

        var entries = written.Where(entry => !entry.IsShared).ToDictionary(entry => title.ChunkToLay(entry.Strand, entry.Index));
        return [.. StrandMerge.Order(entries.Keys).Select(chunk => entries[chunk])];
    }

    private async Task<IPackDraft> BeginDraftAsync(long bytes)
    {
        // The sender's estimate is not trusted with all of the free space.
        var preallocated = Math.Min(bytes, store.Folder.FreeBytes / 2);
        var beginning = store.Disk.RunUnscheduledAsync(() => store.Disk.Volume.BeginDraft(work.Label, preallocated));
        await GuardAsync(beginning);
        _draft = await beginning;
        return _draft;
    }

    private async Task<IPackDraft> RewriteAsync(IPackDraft unmerged, PackEntry[] order, CancellationToken cancel)
    {
        var merged = await BeginDraftAsync(unmerged.Length);
        try
        {
            if (_shared is var (other, entries))
            {
                // The check of the title has passed, so a pack that lacks these now must not be published.
                await GuardAsync(store.Disk.RunUnscheduledAsync(
                    () => merged.TryShare(other, entries) ? true : throw new IOException("the file that it shares has gone")));
            }

            foreach (var entry in order)
            {
                await WriteInTurnAsync(2 * entry.Length, () => Copy(entry), cancel);
            }

            return merged;
        }
        finally
        {
            await store.Disk.RunUnscheduledAsync(unmerged.Dispose);
        }

        void Copy(PackEntry entry)
        {
            using var chunk = unmerged.ReadChunk(entry);
            merged.Append(entry, chunk);
        }
    }

    /// <summary>While streams hold the disk, writing takes only their spare time.</summary>
    private Task WriteInTurnAsync(int bytes, Action write, CancellationToken cancel)
    {
        work.Cancelled.ThrowIfCancellationRequested();
        return GuardAsync(store.Engine.Controller.Streams > 0
            ? store.Engine.RunAsync(new(ReadPurpose.Background, 0, bytes, write), cancel)
            : store.Disk.RunUnscheduledAsync(write));
    }

    /// <summary>Turns the volume's errors into a call's.</summary>
    private async Task GuardAsync(Task writing)
    {
        try
        {
            await writing;
        }
        catch (IOException error) when (error.IsDiskFull())
        {
            throw CallFaults.Full($"The disk is full, with {work.Bytes} bytes of {work.Key.Object} written.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            throw CallFaults.Of(StatusCode.Internal, $"Cannot write {work.Key.Object}: {error.Message}");
        }
    }
}
