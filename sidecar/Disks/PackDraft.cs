using Google.Protobuf;
using Microsoft.Win32.SafeHandles;
using Rondo.Core.Scheduling.Models;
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

    private readonly SafeFileHandle _file;
    private readonly SafeFileHandle _direct;
    private readonly string _path;
    private readonly string _finalPath;
    private readonly PackLabel _label;
    private readonly List<PackEntry> _entries = [];
    private long _allocated;
    private long _flushed;

    public PackDraft(string path, string finalPath, PackLabel label, long expectedBytes)
    {
        _path = path;
        _finalPath = finalPath;
        _label = label;
        _file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete);
        _direct = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        Posix.TryBypassCache(_direct);
        Length = DiskModel.Aligned(PackHeader.Size + label.CalculateSize());
        var preallocated = expectedBytes > 0 && Posix.TryPreallocate(_file, 0, Length + expectedBytes);
        _allocated = preallocated ? Length + expectedBytes : 0;
    }

    public long Length { get; private set; }

    public IReadOnlyList<PackEntry> Entries => _entries;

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
        Directory.CreateDirectory(Path.GetDirectoryName(_finalPath)!);
        File.Move(_path, _finalPath, overwrite: true);
        return new(PackKey.Of(_label), _label, Length) { Written = written };
    }

    public void Dispose()
    {
        _file.Dispose();
        _direct.Dispose();
        if (File.Exists(_path))
        {
            File.Delete(_path);
        }
    }
}
