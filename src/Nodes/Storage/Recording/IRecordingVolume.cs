using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Recording;

/// <summary>The packs on one disk that are being recorded. Unlike drafts, they outlive the process. Every call blocks.</summary>
internal interface IRecordingVolume
{
    /// <summary>Each with its journal, which starts with its label. It is called once, at the start.</summary>
    IReadOnlyList<(IRecordingFile File, IReadOnlyList<JournalEntry> Journal)> Scan();

    IRecordingFile Begin(PackLabel label);

    /// <summary>Takes a chunk out of its message, and hashes it.</summary>
    ChunkBuffer Receive(LiveChunk chunk);
}

/// <summary>Any thread may call it. Disposing it removes it, but not the pack that it has been published as.</summary>
internal interface IRecordingFile : IDisposable
{
    /// <returns>The entry with its offset. It is durable once it has been noted.</returns>
    PackEntry Append(PackEntry entry, ChunkBuffer chunk);

    /// <summary>Returns once the entry, and every chunk before it, is on the device.</summary>
    void Note(JournalEntry entry);

    ChunkBuffer ReadChunk(PackEntry entry);

    /// <summary>Gives a chunk's space back.</summary>
    void Drop(PackEntry entry);

    /// <summary>The file as the draft of a pack with just these chunks.</summary>
    IPackDraft ToDraft(IReadOnlyList<PackEntry> entries);
}
