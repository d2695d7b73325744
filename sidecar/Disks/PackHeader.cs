using System.Buffers.Binary;
using System.IO.Hashing;

namespace Rondo.Sidecar.Disks;

/// <summary>A checksummed part of a pack.</summary>
internal readonly record struct PackSection(long Offset, long Length, ulong Checksum)
{
    public const int Size = 24;

    /// <summary>Far more than the index or title of a 20-hour object with many strands.</summary>
    public const int Largest = 256 << 20;

    public static PackSection Of(long offset, ReadOnlySpan<byte> bytes) => new(offset, bytes.Length, XxHash3.HashToUInt64(bytes));

    public static PackSection Parse(ReadOnlySpan<byte> bytes) => new(
        BinaryPrimitives.ReadInt64LittleEndian(bytes),
        BinaryPrimitives.ReadInt64LittleEndian(bytes[8..]),
        BinaryPrimitives.ReadUInt64LittleEndian(bytes[16..]));

    public void Write(Span<byte> bytes)
    {
        BinaryPrimitives.WriteInt64LittleEndian(bytes, Offset);
        BinaryPrimitives.WriteInt64LittleEndian(bytes[8..], Length);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes[16..], Checksum);
    }
}

/// <summary>The first bytes of a pack, as docs/reference/formats.md gives them.</summary>
internal readonly record struct PackHeader(long FileLength, PackSection Label, PackSection Index, PackSection Title)
{
    /// <summary>A pack is in format 1, which every release reads, unless it shares chunks with an earlier version.</summary>
    public const uint SharingFormat = 2;

    public const int Size = ChecksumAt + 8;

    private const int SectionsAt = 24;
    private const int ChecksumAt = SectionsAt + (3 * PackSection.Size);

    public uint Format { get; init; } = 1;

    private static ReadOnlySpan<byte> Magic => "RONDOPAK"u8;

    /// <exception cref="InvalidDataException">The header is damaged.</exception>
    /// <exception cref="NotSupportedException">A later release wrote the pack.</exception>
    public static PackHeader Parse(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < 16 || !bytes.StartsWith(Magic))
        {
            throw new InvalidDataException("it does not start like a pack");
        }

        // Every format repeats its number inverted, so that a flipped bit cannot pass for a later format.
        var format = BinaryPrimitives.ReadUInt32LittleEndian(bytes[8..]);
        if (format > SharingFormat && format == ~BinaryPrimitives.ReadUInt32LittleEndian(bytes[12..]))
        {
            throw new NotSupportedException(
                $"it is in pack format {format}, and this release of Rondo reads formats up to {SharingFormat}");
        }

        if (bytes.Length < Size
            || XxHash3.HashToUInt64(bytes[..ChecksumAt]) != BinaryPrimitives.ReadUInt64LittleEndian(bytes[ChecksumAt..]))
        {
            throw new InvalidDataException("its header fails its checksum");
        }

        return new(
            BinaryPrimitives.ReadInt64LittleEndian(bytes[16..]),
            PackSection.Parse(bytes[SectionsAt..]),
            PackSection.Parse(bytes[(SectionsAt + PackSection.Size)..]),
            PackSection.Parse(bytes[(SectionsAt + (2 * PackSection.Size))..]))
        {
            Format = format,
        };
    }

    public byte[] ToBytes()
    {
        var bytes = new byte[Size];
        Magic.CopyTo(bytes);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(8), Format);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(12), ~Format);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(16), FileLength);
        Label.Write(bytes.AsSpan(SectionsAt));
        Index.Write(bytes.AsSpan(SectionsAt + PackSection.Size));
        Title.Write(bytes.AsSpan(SectionsAt + (2 * PackSection.Size)));
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(ChecksumAt), XxHash3.HashToUInt64(bytes.AsSpan(0, ChecksumAt)));
        return bytes;
    }
}
