using Rondo.Core.Scheduling.Models;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Recording;

/// <summary>The chunks that one node holds of a broadcast. The latest stay in memory, so that viewers at the edge read no disk.</summary>
internal sealed class RecordedChunks(NodeContext node, PackDisk store, PackWork work, IRecordingFile file, LiveJournal steps)
    : IDisposable
{
    private const long MaxRecentBytes = 128 << 20;

    /// <summary>A viewer may join at the far end of the edge's span, and read from a little before that.</summary>
    private static readonly TimeSpan RecentFor = Forecast.EdgeSpan + TimeSpan.FromSeconds(15);

    private readonly Dictionary<(int Strand, int Index), PackEntry> _entries = [];

    /// <summary>A sender that returns while a node is away may write a step again. What is listed must last until its step is.</summary>
    private readonly List<PackEntry> _overwritten = [];
    private readonly List<(ChunkBuffer Chunk, TimeSpan At)> _recent = [];

    public bool IsEmpty => _entries.Count == 0;

    /// <summary>The chunks of earlier steps have left the window, and are deleted.</summary>
    public int FirstKept { get; private set; }

    /// <summary>The chunk that its step lists if that is here, and otherwise the last to be written.</summary>
    public PackEntry? Find(int strand, int index)
    {
        if (!_entries.TryGetValue((strand, index), out var last))
        {
            return null;
        }

        var listed = index < steps.Count ? steps.ChunkAt(strand, index).Checksum : last.Checksum;
        return last.Checksum == listed
            ? last
            : _overwritten.LastOrDefault(entry => (entry.Strand, entry.Index, entry.Checksum) == (strand, index, listed), last);
    }

    /// <summary>Takes what the journal says is in the file.</summary>
    public void Restore(IReadOnlyList<JournalEntry> journal)
    {
        FirstKept = journal.Max(entry => entry.FirstKept);
        foreach (var held in journal.Select(entry => entry.Chunk).Where(held => held?.Index >= FirstKept))
        {
            Add(new(held.Strand, held.Index, held.Offset, held.Length, held.PlaysMs, held.Checksum));
        }

        store.Folder.Count(work, _entries.Values.Sum(entry => DiskModel.Aligned(entry.Length)));
    }

    /// <summary>Returns once the chunk is durable.</summary>
    /// <param name="turn">Its booking, or a purpose that has none.</param>
    public async Task PutAsync(PackEntry entry, ChunkBuffer chunk, ReadRequest turn, CancellationToken cancel)
    {
        work.Cancelled.ThrowIfCancellationRequested();
        var bytes = DiskModel.Aligned(chunk.Length);
        store.Folder.Claim(work, bytes);
        try
        {
            var job = DiskJob.For(turn, address: 0, chunk.Length, isChunkRead: false, () => entry = file.Append(entry, chunk));
            await store.Engine.RunAsync(job, cancel);
            await store.Disk.RunUnscheduledAsync(() => file.Note(new() { Chunk = ToRecord(entry) }));
        }
        catch
        {
            store.Folder.Count(work, -bytes);
            throw;
        }

        Add(entry);
        if (turn.Purpose == ReadRequest.Types.Purpose.Stream && !work.Cancelled.IsCancellationRequested)
        {
            _recent.Add((chunk.Share(), node.Now));
        }
    }

    /// <returns>Null when the chunk is not here, or is damaged.</returns>
    public async Task<ChunkBuffer?> TryReadAsync(ReadRequest request, CancellationToken cancel)
    {
        if (Find(request.Strand, request.Index) is not { } entry)
        {
            return null;
        }

        if (_recent.FindLast(recent => recent.Chunk.Checksum == entry.Checksum).Chunk is { } kept)
        {
            return kept.Share();
        }

        ChunkBuffer? chunk = null;
        try
        {
            var job = DiskJob.For(request, entry.Offset, entry.Length, isChunkRead: true, () => chunk = file.ReadChunk(entry));
            job.Afterwards = () => chunk!.Hashed();
            await store.Engine.RunAsync(job, cancel);
            if (chunk!.Checksum == entry.Checksum)
            {
                return chunk.Share();
            }

            // It now counts as missing, and is fetched from another copy.
            _entries.Remove((entry.Strand, entry.Index));
            return null;
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            return null;
        }
        finally
        {
            chunk?.Dispose();
        }
    }

    /// <summary>The journal is told first, so that it never names a chunk whose bytes are gone.</summary>
    public async Task DropBeforeAsync(int step)
    {
        await store.Disk.RunUnscheduledAsync(() => file.Note(new() { FirstKept = step }));
        FirstKept = step;
        var dropped = _entries.Values.Where(entry => entry.Index < step).ToList();
        dropped.ForEach(entry => _entries.Remove((entry.Strand, entry.Index)));
        await store.Disk.RunUnscheduledAsync(() => dropped.ForEach(file.Drop));
        store.Folder.Count(work, -dropped.Sum(entry => DiskModel.Aligned(entry.Length)));
    }

    public void ForgetOld()
    {
        while (_recent is [var oldest, ..]
            && (node.Now - oldest.At > RecentFor || _recent.Sum(recent => (long)recent.Chunk.Length) > MaxRecentBytes))
        {
            oldest.Chunk.Dispose();
            _recent.RemoveAt(0);
        }
    }

    public void Dispose()
    {
        _recent.ForEach(recent => recent.Chunk.Dispose());
        _recent.Clear();
    }

    private static HeldChunkRecord ToRecord(PackEntry entry) => new()
    {
        Strand = entry.Strand,
        Index = entry.Index,
        Offset = entry.Offset,
        Length = entry.Length,
        PlaysMs = entry.PlaysMs,
        Checksum = entry.Checksum,
    };

    private void Add(PackEntry entry)
    {
        if (_entries.Remove((entry.Strand, entry.Index), out var earlier))
        {
            _overwritten.Add(earlier);
        }

        _entries.Add((entry.Strand, entry.Index), entry);
    }
}
