using System.IO.Hashing;
using Google.Protobuf;
using Microsoft.Win32.SafeHandles;
using Rondo.Core.Scheduling.Models;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Disks;

/// <summary>Reads a pack. Whatever is wrong with its bytes is an <see cref="InvalidDataException"/> that says what.</summary>
internal sealed class PackFile : IDisposable
{
    public const string SharedExtension = ".shared";

    private readonly string _path;
    private readonly SafeFileHandle _file;

    private PackFile(string path, SafeFileHandle file, PackHeader header)
    {
        _path = path;
        _file = file;
        Header = header;
    }

    public PackHeader Header { get; }

    public bool Shares => Header.Format == PackHeader.SharingFormat;

    /// <summary>A second name for the pack file of an earlier version, which holds this pack's pictures and sound.</summary>
    public static string SharedPath(string path) => Path.ChangeExtension(path, SharedExtension);

    /// <exception cref="NotSupportedException">A later release wrote the pack.</exception>
    public static PackFile Open(string path)
    {
        // The kernel would otherwise read ahead into the chunks, on disk time that nobody has counted.
        var file = OpenHandle(path, FileOptions.RandomAccess);
        try
        {
            Span<byte> header = stackalloc byte[PackHeader.Size];
            return new(path, file, PackHeader.Parse(header[..Fill(file, header, 0, header.Length)]));
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Reads a chunk past the page cache, unverified. Opening the file for each read costs microseconds, and spares a table of
    /// open files that could outlive a deleted pack.
    /// </summary>
    public static ChunkBuffer ReadChunk(string path, PackEntry entry)
    {
        using var file = entry.IsShared ? OpenShared(path) : OpenHandle(path);
        var buffer = BufferPool.Shared.Rent(entry.Length);
        try
        {
            var direct = Posix.TryBypassCache(file);
            var pages = buffer.Block.AsSpan(0, direct ? (int)DiskModel.Aligned(entry.Length) : entry.Length);
            var filled = Fill(file, pages, entry.Offset & ~PackEntry.SharedOffset, entry.Length);
            return filled >= entry.Length
                ? buffer
                : throw new InvalidDataException($"it ends before {entry}");
        }
        catch
        {
            buffer.Dispose();
            throw;
        }
    }

    public PackLabel ReadLabel()
    {
        var label = Parse(PackLabel.Parser, Header.Label, "label");
        return label.Id is null ? throw new InvalidDataException("its label names no object") : label;
    }

    public TitleRecord ReadTitle() => Parse(TitleRecord.Parser, Header.Title, "title");

    public PackIndex ReadIndex() => PackIndex.Parse(Read(Header.Index, "index"), Header.Index.Offset);

    public FileExtents Extents()
    {
        var runs = RunsOf(_file);
        if (Shares)
        {
            using var shared = OpenShared(_path);
            runs.AddRange(RunsOf(shared).Select(run => (run.Offset + PackEntry.SharedOffset, run.Address)));
        }

        return new(runs);
    }

    /// <summary>The size of the file that it shares; 0 when it shares none.</summary>
    public long SharedBytes()
    {
        using var shared = Shares ? OpenShared(_path) : null;
        return shared is null ? 0 : RandomAccess.GetLength(shared);
    }

    public void CheckLength()
    {
        var length = RandomAccess.GetLength(_file);
        if (length != Header.FileLength)
        {
            throw new InvalidDataException($"it is {length} bytes long instead of {Header.FileLength}");
        }
    }

    public void CheckLabel(PackLabel expected)
    {
        if (!ReadLabel().Equals(expected))
        {
            throw new InvalidDataException("it has been replaced by another pack");
        }
    }

    /// <summary>Checks all but the chunks, from the disk rather than the page cache.</summary>
    public PackIndex Verify(PackLabel expected)
    {
        Posix.DropCache(_file);
        CheckLength();
        Read(Header.Title, "title");
        CheckLabel(expected);
        return ReadIndex();
    }

    public void Dispose() => _file.Dispose();

    private static SafeFileHandle OpenHandle(string path, FileOptions options = FileOptions.None) =>
        File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete, options: options);

    private static SafeFileHandle OpenShared(string path)
    {
        try
        {
            return OpenHandle(SharedPath(path));
        }
        catch (FileNotFoundException) when (File.Exists(path))
        {
            throw new InvalidDataException("the file that holds its pictures and sound is missing");
        }
    }

    private static int Fill(SafeFileHandle file, Span<byte> buffer, long offset, int needed)
    {
        var filled = 0;
        while (filled < needed)
        {
            var count = RandomAccess.Read(file, buffer[filled..], offset + filled);
            if (count == 0)
            {
                break;
            }

            filled += count;
        }

        return filled;
    }

    /// <summary>Where the file system will not say, a file is taken to be in one piece, at a place of its own.</summary>
    private List<(long Offset, long Address)> RunsOf(SafeFileHandle file) =>
        ExtentMap.Of(file) is { Count: > 0 } runs ? runs : [(0, (long)(Header.Label.Checksum >> 24))];

    private T Parse<T>(MessageParser<T> parser, PackSection section, string what)
        where T : IMessage<T>
    {
        try
        {
            return parser.ParseFrom(Read(section, what));
        }
        catch (InvalidProtocolBufferException error)
        {
            throw new InvalidDataException($"its {what} does not parse", error);
        }
    }

    private byte[] Read(PackSection section, string what)
    {
        if (section.Length is < 0 or > PackSection.Largest || section.Offset < 0
            || section.Offset > RandomAccess.GetLength(_file) - section.Length)
        {
            throw new InvalidDataException($"it ends before its {what}");
        }

        var bytes = new byte[section.Length];
        var filled = Fill(_file, bytes, section.Offset, bytes.Length);
        return filled == bytes.Length && XxHash3.HashToUInt64(bytes) == section.Checksum
            ? bytes
            : throw new InvalidDataException($"its {what} fails its checksum");
    }
}
