using System.Buffers.Binary;

namespace Rondo.Packaging.Mp4;

/// <summary>Builds small ISO BMFF boxes.</summary>
internal static class BoxWriter
{
    /// <summary>The first word of a full box of version 1, whose times have 64 bits.</summary>
    public const uint Version1 = 0x100_0000;

    public static byte[] Box(ReadOnlySpan<byte> type, ReadOnlySpan<byte> content) =>
        [.. Words(BoxReader.HeaderLength + content.Length), .. type, .. content];

    /// <summary>The low 32 bits of each number.</summary>
    public static byte[] Words(params ReadOnlySpan<long> numbers)
    {
        var bytes = new byte[numbers.Length * sizeof(uint)];
        for (var index = 0; index < numbers.Length; index++)
        {
            BinaryPrimitives.WriteUInt32BigEndian(bytes.AsSpan(index * sizeof(uint)), (uint)numbers[index]);
        }

        return bytes;
    }

    public static byte[] Long(long number) => Words(number >> 32, number);

    /// <summary>The content of a box inside others, for changing it in place.</summary>
    /// <param name="path">The types of the boxes, from the outside in, joined by slashes.</param>
    public static Span<byte> Inside(Span<byte> bytes, ReadOnlySpan<byte> path)
    {
        var reader = new BoxReader(bytes);
        foreach (var step in path.Split((byte)'/'))
        {
            reader = reader.Find(path[step]);
        }

        bytes.Overlaps(reader.Rest, out var offset);
        return bytes.Slice(offset, reader.Rest.Length);
    }
}
