using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Recording;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>
/// The pack files on one disk. Every call blocks, so a node makes them through its <see cref="IDisk"/>. A missing pack is a
/// <see cref="FileNotFoundException"/>, wrong bytes an <see cref="InvalidDataException"/>, and a pack of a later release a
/// <see cref="NotSupportedException"/>.
/// </summary>
internal interface IPackVolume
{
    /// <summary>Reads the label of every pack, and removes what interrupted writes left. It is called once, at the start.</summary>
    IReadOnlyList<StoredPack> Scan();

    IPreviewVolume Previews { get; }

    IRecordingVolume Recordings { get; }

    long FreeBytes();

    /// <summary>Null when the pack is gone.</summary>
    DateTime? LastWritten(PackKey key);

    TitleRecord ReadTitle(PackKey key);

    /// <summary>Also checks that the file still has the label that it was listed with.</summary>
    (PackIndex Index, FileExtents Extents) ReadIndex(StoredPack pack);

    /// <summary>Checks everything but the chunks, on the device and not in a cache.</summary>
    void Verify(StoredPack pack);

    /// <summary>The bytes are not checked or hashed.</summary>
    ChunkBuffer ReadChunk(PackKey key, PackEntry entry);

    /// <param name="expectedBytes">How much to preallocate; 0 when unknown.</param>
    IPackDraft BeginDraft(PackLabel label, long expectedBytes);

    /// <summary>Makes the name of a published pack durable.</summary>
    void Sync(PackKey key);

    /// <summary>Succeeds when there is no such pack.</summary>
    void Delete(PackKey key);
}

/// <summary>A pack that is being written aside. Disposing it removes it, unless it has been published.</summary>
internal interface IPackDraft : IDisposable
{
    long Length { get; }

    /// <summary>In the order written.</summary>
    IReadOnlyList<PackEntry> Entries { get; }

    /// <summary>Adds chunks that lie in one file of another pack, without copying them. They outlive that pack.</summary>
    /// <returns>False when that cannot be done, or would keep much that is not wanted.</returns>
    bool TryShare(StoredPack other, IReadOnlyList<PackEntry> entries);

    /// <param name="entry">Its offset is ignored.</param>
    void Append(PackEntry entry, ChunkBuffer chunk);

    ChunkBuffer ReadChunk(PackEntry entry);

    /// <summary>Adds the index and the title, and returns once all of the pack is on the device.</summary>
    void Seal(TitleRecord title);

    /// <summary>Moves the sealed pack into place in one step, over any pack with the same key.</summary>
    StoredPack Publish();
}

internal static class VolumeErrors
{
    // The values of errno, which .NET passes on as the HResult.
    public const int NoSpace = 28;
    private const int TooManyOpenFiles = 24;
    private const int QuotaExceeded = 122;

    public static bool IsDiskFull(this IOException error) => error.HResult is NoSpace or QuotaExceeded;

    public static bool IsOutOfHandles(this IOException error) => error.HResult == TooManyOpenFiles;
}
