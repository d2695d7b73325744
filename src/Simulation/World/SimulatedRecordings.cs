using Rondo.Core.Scheduling.Models;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Recording;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Simulation.World;

/// <summary>The recordings on a simulated volume. Only what their journals hold outlives a crash, as after a power cut.</summary>
internal sealed class SimulatedRecordings(SimulatedVolume volume) : IRecordingVolume
{
    private readonly List<Recording> _files = [];

    public IEnumerable<IReadOnlyList<JournalEntry>> Journals => _files.Select(file => file.Journal);

    /// <summary>What a simulated sender sends in place of a chunk's bytes.</summary>
    public static byte[] StandIn(int length) => BitConverter.GetBytes(length);

    public IReadOnlyList<(IRecordingFile File, IReadOnlyList<JournalEntry> Journal)> Scan()
    {
        _files.RemoveAll(file => volume.Packs.ContainsKey(PackKey.Of(file.Journal[0].Label)));
        return [.. _files.Select(file => ((IRecordingFile)file, (IReadOnlyList<JournalEntry>)[.. file.Journal]))];
    }

    public IRecordingFile Begin(PackLabel label)
    {
        var file = new Recording(volume, _files);
        file.Note(new() { Label = label });
        _files.Add(file);
        return file;
    }

    public ChunkBuffer Receive(LiveChunk chunk) => volume.Chunks.Rent(BitConverter.ToInt32(chunk.Bytes.Span), chunk.Header.Checksum);

    public void Wipe() => _files.Clear();

    private sealed class Recording(SimulatedVolume volume, List<Recording> all) : IRecordingFile
    {
        private long _end;

        public List<JournalEntry> Journal { get; } = [];

        public PackEntry Append(PackEntry entry, ChunkBuffer chunk)
        {
            volume.RequireSpace();
            entry = entry with { Offset = _end };
            _end += DiskModel.Aligned(entry.Length);
            return entry;
        }

        public void Note(JournalEntry entry)
        {
            volume.RequireSpace();
            Journal.Add(entry);
        }

        public ChunkBuffer ReadChunk(PackEntry entry) => volume.Chunks.Rent(entry.Length, entry.Checksum);

        public void Drop(PackEntry entry) =>
            Journal.RemoveAll(noted => noted.Chunk is { } held && (held.Strand, held.Index) == (entry.Strand, entry.Index));

        public IPackDraft ToDraft(IReadOnlyList<PackEntry> entries) => volume.DraftOf(Journal[0].Label, entries);

        public void Dispose() => all.Remove(this);
    }
}
