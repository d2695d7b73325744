using Google.Protobuf;
using Microsoft.Win32.SafeHandles;
using Rondo.Core.Scheduling.Models;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Storage.Disks;

namespace Rondo.Sidecar.Storage.Packs;

/// <summary>A pack file that is being written aside. Disposing it removes the file, unless it has been moved into place.</summary>
internal sealed class PackDraft : IDisposable
{
    /// <summary>Room is taken in large steps, so that packs written side by side do not interleave on the disk.</summary>
    private const long MinGrowth = 16 << 20;

    private const long FlushEvery = 8 << 20;

    /// <summary>From this size a chunk is written past the page cache. Smaller ones would each wait for the device.</summary>
    private const int MinDirectBytes = 512 << 10;

    private readonly SafeFileHandle _file;
    private readonly SafeFileHandle _direct;
    private readonly byte[] _label;
    private readonly List<PackEntry> _entries = [];
    private long _allocated;
    private long _flushed;

    public PackDraft(string path, PackLabel label, long expectedBytes)
    {
        Path = path;
        _label = label.ToByteArray();
        _file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete);
        _direct = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        Posix.TryBypassCache(_direct);
        Length = DiskModel.Aligned(PackHeader.Size + _label.Length);
        _allocated = expectedBytes > 0 && Posix.TryPreallocate(_file, 0, Length + expectedBytes) ? Length + expectedBytes : 0;
    }

    public string Path { get; }

    public long Length { get; private set; }

    /// <summary>In the order written.</summary>
    public IReadOnlyList<PackEntry> Entries => _entries;

    /// <param name="entry">Its offset is ignored.</param>
    public void Append(PackEntry entry, ChunkBuffer chunk)
    {
        var pages = chunk.Block.Span[..(int)DiskModel.Aligned(chunk.Memory.Length)];
        pages[chunk.Memory.Length..].Clear();
        var end = Length + pages.Length;
        if (end > _allocated)
        {
            var wanted = end + Math.Clamp(end / 4, MinGrowth, 16 * MinGrowth);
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

    /// <summary>Writes the index, the title and the header, and returns once all of the file is on the disk.</summary>
    public void Seal(TitleRecord title)
    {
        var index = PackIndex.ToBytes(_entries);
        var record = title.ToByteArray();
        var header = new PackHeader(
            Length + index.Length + record.Length,
            PackSection.Of(PackHeader.Size, _label),
            PackSection.Of(Length, index),
            PackSection.Of(Length + index.Length, record));
        RandomAccess.Write(_file, [index, record], Length);
        RandomAccess.Write(_file, [header.ToBytes(), _label], 0);
        RandomAccess.SetLength(_file, Length = header.FileLength);
        RandomAccess.FlushToDisk(_file);
        Posix.DropCache(_file);
    }

    public void Dispose()
    {
        _file.Dispose();
        _direct.Dispose();
        if (File.Exists(Path))
        {
            File.Delete(Path);
        }
    }
}
