using Rondo.Core.Scheduling.Models;
using Rondo.Library;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Recording;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Disks;

/// <summary>Recordings as files: a pack without its header and index, and beside it a journal that stands in for those.</summary>
/// <param name="pathOf">Where published packs lie.</param>
internal sealed class RecordingFiles(string folder, Func<PackKey, string> pathOf) : IRecordingVolume
{
    private const string Journal = ".journal";
    private const string Data = ".chunks";

    public IReadOnlyList<(IRecordingFile File, IReadOnlyList<JournalEntry> Journal)> Scan()
    {
        List<(IRecordingFile, IReadOnlyList<JournalEntry>)> found = [];
        foreach (var path in Directory.Exists(folder) ? Directory.GetFiles(folder, $"*{Journal}") : [])
        {
            var journal = FrameFile.Read(path, JournalEntry.Parser);
            if (!File.Exists(Path.ChangeExtension(path, Data)))
            {
                // Its pack was published, or it was being deleted.
                File.Delete(path);
            }
            else if (journal is [{ Label: { } label }, ..])
            {
                var end = journal.Max(entry => entry.Chunk is { } chunk ? chunk.Offset + DiskModel.Aligned(chunk.Length) : 0);
                var draft = new PackDraft(Path.ChangeExtension(path, Data), pathOf, label, expectedBytes: 0, resumeAt: end);
                found.Add((new RecordingFile(draft, path, journal.Sum(BytesOf)), journal));
            }
        }

        return found;
    }

    public IRecordingFile Begin(PackLabel label)
    {
        var path = Path.Combine(Directory.CreateDirectory(folder).FullName, $"{Guid.NewGuid():N}{Journal}");
        var first = new JournalEntry { Label = label };
        FrameFile.Append(path, first, syncs: true);
        var draft = new PackDraft(Path.ChangeExtension(path, Data), pathOf, label, expectedBytes: 0);
        DurableFiles.SyncFolder(folder);
        DurableFiles.SyncFolder(Path.Combine(folder, ".."));
        return new RecordingFile(draft, path, BytesOf(first));
    }

    public ChunkBuffer Receive(LiveChunk chunk)
    {
        var buffer = BufferPool.Shared.Rent(chunk.Bytes.Length);
        chunk.Bytes.Span.CopyTo(buffer.Memory.Span);
        return buffer.Hashed();
    }

    private static long BytesOf(JournalEntry entry) => FrameFile.HeaderBytes + entry.CalculateSize();

    /// <param name="wholeBytes">Where the journal's last whole entry ends.</param>
    private sealed class RecordingFile(PackDraft draft, string journal, long wholeBytes) : IRecordingFile
    {
        private readonly Lock _appending = new();
        private readonly Lock _noting = new();

        public PackEntry Append(PackEntry entry, ChunkBuffer chunk)
        {
            lock (_appending)
            {
                draft.Append(entry, chunk);
                var written = draft.Entries[^1];
                draft.Keep([]);
                return written;
            }
        }

        public void Note(JournalEntry entry)
        {
            if (entry.Chunk is not null)
            {
                draft.Flush();
            }

            lock (_noting)
            {
                // What a failed write left would hide every entry after it.
                using (var file = File.OpenHandle(journal, FileMode.Open, FileAccess.Write))
                {
                    RandomAccess.SetLength(file, wholeBytes);
                }

                FrameFile.Append(journal, entry, syncs: true);
                wholeBytes += BytesOf(entry);
            }
        }

        public ChunkBuffer ReadChunk(PackEntry entry) => draft.ReadChunk(entry);

        public void Drop(PackEntry entry) => draft.Drop(entry);

        public IPackDraft ToDraft(IReadOnlyList<PackEntry> entries)
        {
            draft.Keep(entries);
            return draft;
        }

        public void Dispose()
        {
            draft.Dispose();
            File.Delete(journal);
        }
    }
}
