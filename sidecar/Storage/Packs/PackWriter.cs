using System.IO.Hashing;
using Grpc.Core;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Storage.Disks;

namespace Rondo.Sidecar.Storage.Packs;

/// <summary>Writes one pack into a folder: whole once committed, and gone without trace if disposed before.</summary>
internal sealed class PackWriter(PackFolder folder, DiskEngine disk, PackWork work, long expectedBytes) : IDisposable
{
    /// <summary>The index must fit its section.</summary>
    private const int MaxChunks = PackSection.Largest / PackEntry.Size;

    private PackDraft? _draft;

    /// <param name="entry">Its offset is ignored.</param>
    public async Task AppendAsync(PackEntry entry, ChunkBuffer chunk, CancellationToken cancel)
    {
        var bytes = chunk.Memory;
        if (bytes.Length != entry.Length || XxHash3.HashToUInt64(bytes.Span) != entry.Checksum)
        {
            throw Faults.Damaged($"The bytes sent for {entry} of {work.Key} fail their checksum.");
        }

        if (_draft?.Entries.Count >= MaxChunks)
        {
            throw Faults.Invalid($"A pack holds at most {MaxChunks} chunks.");
        }

        folder.Claim(work, DiskModel.Aligned(bytes.Length));
        await InTurnAsync(bytes.Length, () => Draft().Append(entry, chunk), cancel);
    }

    /// <param name="isOwed">Says which chunks the pack must hold; left out, it may hold any.</param>
    public async Task CommitAsync(TitleRecord record, Func<StrandKind, int, bool>? isOwed, CancellationToken cancel)
    {
        var draft = Guard(Draft);
        var title = PackContents.Check(work.Key, record, draft.Entries, isOwed);

        // Subtitles are sent last, and are too small and sparse to be worth a second write.
        var laid = draft.Entries.Select(entry => (Entry: entry, Held: title.Held(entry.Strand, entry.Index))).ToList();
        if (!StrandMerge.IsMerged(
            [.. laid.Select(chunk => chunk.Held).Where(held => title.Strands[held.Strand].Kind != StrandKind.Text)]))
        {
            var entries = laid.ToDictionary(chunk => chunk.Held, chunk => chunk.Entry);
            await RewriteAsync([.. StrandMerge.Order(entries.Keys).Select(held => entries[held])], cancel);
        }

        folder.Claim(work, Draft().Length + (laid.Count * (long)PackEntry.Size) + record.CalculateSize() - work.Bytes);
        await Task.Factory.StartNew(
            () => Guard(() =>
            {
                Draft().Seal(record);
                return folder.Publish(work, Draft().Path);
            }),
            cancel,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
    }

    public void Dispose() => _draft?.Dispose();

    private PackDraft Draft() => _draft ??= new(folder.NewDraftPath(), work.Label, Math.Min(expectedBytes, folder.FreeBytes / 2));

    private async Task RewriteAsync(PackEntry[] order, CancellationToken cancel)
    {
        using var unmerged = Draft();
        _draft = null;
        expectedBytes = unmerged.Length;
        foreach (var entry in order)
        {
            await InTurnAsync(2 * entry.Length, Copy, cancel);

            void Copy()
            {
                using var chunk = PackFile.ReadChunk(unmerged.Path, entry);
                Draft().Append(entry, chunk);
            }
        }
    }

    /// <summary>While streams hold the disk, writing takes only their spare time.</summary>
    private async Task InTurnAsync(int bytes, Action write, CancellationToken cancel)
    {
        work.Cancelled.ThrowIfCancellationRequested();
        void Guarded() => Guard(() =>
        {
            write();
            return true;
        });

        if (disk.HasStreams)
        {
            await disk.RunAsync(new(ReadPurpose.Background, 0, bytes, Guarded), cancel);
        }
        else
        {
            Guarded();
        }
    }

    private T Guard<T>(Func<T> write)
    {
        try
        {
            return write();
        }
        catch (IOException error) when (error.IsDiskFull())
        {
            throw Faults.Full($"The disk is full, with {work.Bytes} bytes of {work.Key.Object} written.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Faults.Of(StatusCode.Internal, $"Cannot write {work.Key.Object}: {error.Message}");
        }
    }
}
