using System.Buffers.Binary;

namespace Rondo.Media.Mp4;

/// <summary>The parameter sets of H.264 and HEVC (ISO/IEC 14496-15), which a decoder needs before any frame.</summary>
internal static class ParameterSets
{
    /// <summary>Those of an init segment, framed as in a sample; nothing for codecs whose keyframes carry their own.</summary>
    public static byte[] InBand(InitSegment init)
    {
        var record = new BoxReader(init.Configuration);
        var units = new List<byte>();
        if (init.Codec.StartsWith("avc1", StringComparison.Ordinal))
        {
            var prefixLength = (record.Take(5)[4] & 3) + 1;
            Copy(ref record, record.U8() & 0x1f, prefixLength, units);
            Copy(ref record, record.U8(), prefixLength, units);
        }
        else if (init.Codec.StartsWith("hvc1", StringComparison.Ordinal))
        {
            var prefixLength = (record.Take(22)[21] & 3) + 1;
            for (int arrays = record.U8(); arrays > 0; arrays--)
            {
                record.Take(1);
                Copy(ref record, record.U16(), prefixLength, units);
            }
        }

        return [.. units];
    }

    private static void Copy(ref BoxReader record, int count, int prefixLength, List<byte> units)
    {
        Span<byte> prefix = stackalloc byte[4];
        for (; count > 0; count--)
        {
            var unit = record.Take(record.U16());
            BinaryPrimitives.WriteInt32BigEndian(prefix, unit.Length);
            units.AddRange(prefix[^prefixLength..]);
            units.AddRange(unit);
        }
    }
}
