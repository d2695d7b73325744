using System.Buffers.Binary;

namespace Rondo.Packaging.Mp4;

/// <summary>The parameter sets of H.264 and HEVC (ISO/IEC 14496-15), which a decoder needs before any frame.</summary>
internal static class ParameterSets
{
    // The fixed fields at the start of each configuration record.
    private const int AvcHeaderBytes = 5;
    private const int HevcHeaderBytes = 22;

    /// <summary>Those of an init segment, framed as in a sample; nothing for codecs whose keyframes carry their own.</summary>
    public static byte[] InBand(InitSegment init)
    {
        var record = new BoxReader(init.Configuration);
        var units = new List<byte>();
        if (init.Codec.StartsWith("avc1", StringComparison.Ordinal))
        {
            var prefixLength = PrefixLength(record.Take(AvcHeaderBytes));
            var sequenceSets = record.U8() & 0x1f;
            Copy(ref record, sequenceSets, prefixLength, units);
            var pictureSets = record.U8();
            Copy(ref record, pictureSets, prefixLength, units);
        }
        else if (init.Codec.StartsWith("hvc1", StringComparison.Ordinal))
        {
            var prefixLength = PrefixLength(record.Take(HevcHeaderBytes));
            for (int arrays = record.U8(); arrays > 0; arrays--)
            {
                // Each array starts with the type of its units, which the units repeat.
                record.Take(1);
                var count = record.U16();
                Copy(ref record, count, prefixLength, units);
            }
        }

        return [.. units];
    }

    /// <summary>How many bytes give the length of each unit in a sample; null for a codec that has no such units.</summary>
    public static int? PrefixLength(InitSegment init) => init.Codec[..4] switch
    {
        "avc1" => PrefixLength(new BoxReader(init.Configuration).Take(AvcHeaderBytes)),
        "hvc1" => PrefixLength(new BoxReader(init.Configuration).Take(HevcHeaderBytes)),
        _ => null,
    };

    /// <summary>Both headers end with it, less one, in two bits.</summary>
    private static int PrefixLength(ReadOnlySpan<byte> header) => (header[^1] & 3) + 1;

    private static void Copy(ref BoxReader record, int count, int prefixLength, List<byte> units)
    {
        Span<byte> prefix = stackalloc byte[4];
        for (; count > 0; count--)
        {
            var length = record.U16();
            var unit = record.Take(length);
            BinaryPrimitives.WriteInt32BigEndian(prefix, unit.Length);
            units.AddRange(prefix[^prefixLength..]);
            units.AddRange(unit);
        }
    }
}
