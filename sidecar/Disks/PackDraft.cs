using Google.Protobuf;
using Microsoft.Win32.SafeHandles;
using Rondo.Core.Scheduling.Models;
using Rondo.Library;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Disks;

/// <summary>A pack file that is being written aside. Disposing it removes the file, unless it has been moved into place.</summary>
internal sealed class PackDraft : IPackDraft
{
    /// <summary>Room is taken in large steps, so that packs written side by side do not interleave on the disk.</summary>
    private const long MinGrowth = 16 << 20;

    private const long MaxGrowth = 256 << 20;

    private const long FlushEvery = 8 << 20;

    /// <summary>From this size a chunk is written past the page cache. Smaller ones would each wait for the device.</summary>
    private const int MinDirectBytes = 512 << 10;

    /// <summary>A shared file stays whole, so no more of it than this may be of no use to the pack.</summary>
    private const double MaxUnwantedShare = 0.2;
    private const long NegligibleBytes = 256 << 10;

    private readonly SafeFileHandle _file;
    private readonly SafeFileHandle _direct;
    private readonly string _path;
    private readonly Func<PackKey, string> _pathOf;
    private readonly PackLabel _label;
    private readonly List<PackEntry> _entries = [];
    private long _allocated;
    private long _flushed;
    private long? _sharedBytes;

    /// <param name="pathOf">Where published packs lie.</param>
    /// <param name="resumeAt">For a file that exists, where its last chunk ends.</param>
    public PackDraft(string path, Func<PackKey, string> pathOf, PackLabel label, long expectedBytes, long? resumeAt = null)
    {
        _path = path;
        _pathOf = pathOf;
        _label = label;
        var mode = resumeAt is null ? FileMode.CreateNew : FileMode.Open;
        _file = File.OpenHandle(path, mode, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete);
        _direct = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        Posix.TryBypassCache(_direct);
        Length = Math.Max(DiskModel.Aligned(PackHeader.Size + label.CalculateSize()), resumeAt ?? 0);
        var preallocated = expectedBytes > 0 && Posix.TryPreallocate(_file, 0, Length + expectedBytes);
        _allocated = preallocated ? Length + expectedBytes : resumeAt ?? 0;
    }

    public long Length { get; private set; }

    public IReadOnlyList<PackEntry> Entries => _entries;

    public bool TryShare(StoredPack other, IReadOnlyList<PackEntry> entries)
    {
        var file = new FileInfo(entries[0].IsShared ? PackFile.SharedPath(_pathOf(other.Key)) : _pathOf(other.Key));
        var unwanted = file.Length - entries.Sum(entry => DiskModel.Aligned(entry.Length));
        if (unwanted > Math.Max(NegligibleBytes, file.Length * MaxUnwantedShare)
            || !Posix.TryLink(file.FullName, PackFile.SharedPath(_path)))
        {
            return false;
        }

        _sharedBytes = file.Length;
        _entries.AddRange(entries.Select(entry => entry with { Offset = entry.Offset | PackEntry.SharedOffset }));
        return true;
    }

    public void Append(PackEntry entry, ChunkBuffer chunk)
    {
        var pages = chunk.Block.AsSpan(0, (int)DiskModel.Aligned(chunk.Length));
        pages[chunk.Length..].Clear();
        var end = Length + pages.Length;
        if (end > _allocated)
        {
            var wanted = end + Math.Clamp(end / 4, MinGrowth, MaxGrowth);
            Posix.TryPreallocate(_file, _allocated, wanted - _allocated);
            _allocated = wanted;
        }

        RandomAccess.Write(pages.Length >= MinDirectBytes ? _direct : _file, pages, Length);
        _entries.Add(entry with { Offset = Length });
        Length = end;
        if (Length - _flushed >= FlushEvery)
        {
            Posix.BeginFlush(_file, _flushed, Length - _flushed);
            _flushed = Length;
        }
    }

    public ChunkBuffer ReadChunk(PackEntry entry) => PackFile.ReadChunk(_path, entry);

    /// <summary>Has it list just these of the chunks that were written.</summary>
    public void Keep(IReadOnlyList<PackEntry> entries)
    {
        _entries.Clear();
        _entries.AddRange(entries);
    }

    public void Flush() => RandomAccess.FlushToDisk(_file);

    public void Drop(PackEntry entry) => Posix.PunchHole(_file, entry.Offset, DiskModel.Aligned(entry.Length));

    public void Seal(TitleRecord title)
    {
        var label = _label.ToByteArray();
        var index = PackIndex.ToBytes(_entries);
        var record = title.ToByteArray();
        var header = new PackHeader(
            Length + index.Length + record.Length,
            PackSection.Of(PackHeader.Size, label),
            PackSection.Of(Length, index),
            PackSection.Of(Length + index.Length, record));
        header = _sharedBytes is null ? header : header with { Format = PackHeader.SharingFormat };
        RandomAccess.Write(_file, [index, record], Length);
        RandomAccess.Write(_file, [header.ToBytes(), label], 0);
        Length = header.FileLength;
        RandomAccess.SetLength(_file, Length);
        RandomAccess.FlushToDisk(_file);
        Posix.DropCache(_file);
    }

    public StoredPack Publish()
    {
        var written = File.GetLastWriteTimeUtc(_file);
        var key = PackKey.Of(_label);
        var finalPath = _pathOf(key);
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(finalPath)!);
        if (_sharedBytes is not null)
        {
            // A crash must never leave the pack without the file that it shares.
            File.Move(PackFile.SharedPath(_path), PackFile.SharedPath(finalPath), overwrite: true);
            DurableFiles.SyncFolder(folder.FullName);
        }

        File.Move(_path, finalPath, overwrite: true);
        if (_sharedBytes is null && File.Exists(PackFile.SharedPath(finalPath)))
        {
            // This pack was rebuilt, and holds all its chunks itself.
            DurableFiles.SyncFolder(folder.FullName);
            File.Delete(PackFile.SharedPath(finalPath));
        }

        return new(key, _label, Length + (_sharedBytes ?? 0)) { SharedBytes = _sharedBytes ?? 0, Written = written };
    }

    public void Dispose()
    {
        _file.Dispose();
        _direct.Dispose();
        foreach (var path in new[] { _path, PackFile.SharedPath(_path) }.Where(File.Exists))
        {
            File.Delete(path);
        }
    }
}
