using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Rondo.Core;
using Rondo.Core.Scheduling.Models;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>Where one chunk lies in a pack.</summary>
internal readonly record struct PackEntry(int Strand, int Index, long Offset, int Length, int PlaysMs, ulong Checksum)
{
    public const int Size = 32;

    /// <summary>Added to the offset of a chunk that lies in the file that the pack shares with an earlier version.</summary>
    public const long SharedOffset = 1L << 60;

    public bool IsShared => Offset >= SharedOffset;

    public double PlaysSeconds => (double)PlaysMs / TimeSpan.MillisecondsPerSecond;

    public override string ToString() => $"chunk {Index} of strand {Strand}";
}

/// <summary>A pack's entries, in order of strand and chunk.</summary>
internal sealed class PackIndex(PackEntry[] entries)
{
    public PackEntry[] Entries { get; } = entries;

    public static byte[] ToBytes(IEnumerable<PackEntry> entries)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var entry in entries.OrderBy(entry => (entry.Strand, entry.Index)))
        {
            writer.Write(entry.Strand);
            writer.Write(entry.Index);
            writer.Write(entry.Offset);
            writer.Write(entry.Length);
            writer.Write(entry.PlaysMs);
            writer.Write(entry.Checksum);
        }

        return bytes.ToArray();
    }

    /// <param name="dataEnd">Where the chunks end.</param>
    [MethodImpl(Compiled.AtOnce)]
    public static PackIndex Parse(ReadOnlySpan<byte> bytes, long dataEnd)
    {
        var entries = new PackEntry[bytes.Length / PackEntry.Size];
        for (var i = 0; i < entries.Length; i++, bytes = bytes[PackEntry.Size..])
        {
            var entry = new PackEntry(
                BinaryPrimitives.ReadInt32LittleEndian(bytes),
                BinaryPrimitives.ReadInt32LittleEndian(bytes[4..]),
                BinaryPrimitives.ReadInt64LittleEndian(bytes[8..]),
                BinaryPrimitives.ReadInt32LittleEndian(bytes[16..]),
                BinaryPrimitives.ReadInt32LittleEndian(bytes[20..]),
                BinaryPrimitives.ReadUInt64LittleEndian(bytes[24..]));
            if (entry.Length is < 0 or > ChunkTransfer.LargestChunkBytes
                || entry.Offset <= 0 || entry.Offset % DiskModel.PageBytes != 0
                || (!entry.IsShared && entry.Offset > dataEnd - entry.Length)
                || (i > 0 && new Key(entry.Strand, entry.Index).CompareTo(entries[i - 1]) <= 0))
            {
                throw new InvalidDataException($"its index has an impossible entry for {entry}");
            }

            entries[i] = entry;
        }

        return bytes.IsEmpty ? new(entries) : throw new InvalidDataException("its index ends within an entry");
    }

    /// <returns>The chunk's place in <see cref="Entries"/>, or a negative number.</returns>
    public int Find(int strand, int index) => Entries.AsSpan().BinarySearch(new Key(strand, index));

    private readonly struct Key(int strand, int index) : IComparable<PackEntry>
    {
        public int CompareTo(PackEntry other) => (strand, index).CompareTo((other.Strand, other.Index));
    }
}
