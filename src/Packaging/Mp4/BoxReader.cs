using System.Buffers.Binary;
using System.Text;

namespace Rondo.Packaging.Mp4;

/// <summary>Reads ISO BMFF fields and boxes in order. Reading past the end throws <see cref="InvalidDataException"/>.</summary>
internal ref struct BoxReader(ReadOnlySpan<byte> bytes)
{
    public const int HeaderLength = 8;

    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    public ReadOnlySpan<byte> Take(long count)
    {
        if (count < 0 || count > Rest.Length)
        {
            throw new InvalidDataException("an MP4 box is cut short");
        }

        var taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }

    public byte U8() => Take(1)[0];

    public ushort U16() => BinaryPrimitives.ReadUInt16BigEndian(Take(2));

    public uint U32() => BinaryPrimitives.ReadUInt32BigEndian(Take(4));

    public ulong U64() => BinaryPrimitives.ReadUInt64BigEndian(Take(8));

    /// <summary>Reads one box and returns its content.</summary>
    public BoxReader Next(out ReadOnlySpan<byte> type)
    {
        var length = U32();
        type = Take(4);
        return new(Take(length - (long)HeaderLength));
    }

    /// <summary>The content of the first of the remaining boxes that has the wanted type.</summary>
    public readonly BoxReader Find(ReadOnlySpan<byte> wanted)
    {
        var boxes = this;
        while (!boxes.Rest.IsEmpty)
        {
            var content = boxes.Next(out var type);
            if (type.SequenceEqual(wanted))
            {
                return content;
            }
        }

        throw new InvalidDataException($"the MP4 box {Encoding.ASCII.GetString(wanted)} is missing");
    }

    /// <summary>A reader that starts some bytes further on. This one does not move.</summary>
    public readonly BoxReader After(int count)
    {
        var later = this;
        later.Take(count);
        return later;
    }
}
