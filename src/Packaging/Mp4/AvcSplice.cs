using System.Buffers.Binary;

namespace Rondo.Packaging.Mp4;

/// <summary>
/// Lets H.264 from two encoders share one init segment. A slice names its parameter sets by number, so the second encoder's sets get a
/// number that the first does not use, and the init segment holds both (ISO/IEC 14496-15).
/// </summary>
internal static class AvcSplice
{
    private const int HeaderBytes = 5;
    private const int MaxNumber = 31;
    private const int SequenceSetCountMask = 0x1f;
    private const int UnitTypeMask = 0x1f;
    private const int IdrSlice = 5;

    // Where each kind of set has its number.
    private const int InSequenceSet = 4;
    private const int InPictureSet = 1;

    /// <summary>The boxes that hold the configuration record, from the outside in.</summary>
    private static readonly string[] Nesting = ["moov", "trak", "mdia", "minf", "stbl", "stsd", "avc1", "avcC"];

    /// <summary>The highest number that no parameter set has; null when all are taken.</summary>
    public static int? FreeNumber(InitSegment init)
    {
        var (sequenceSets, pictureSets, _) = SetsOf(init.Configuration);
        var taken = sequenceSets.Select(set => NumberAt(set, InSequenceSet)).Concat(pictureSets.Select(set => NumberAt(set, InPictureSet)));
        return Enumerable.Range(1, MaxNumber).Except(taken).Cast<int?>().Max();
    }

    /// <summary>Whether a decoder forgets all before this frame, which it must where the parameter sets change.</summary>
    public static bool StartsAfresh(ReadOnlySpan<byte> frame)
    {
        while (frame.Length > sizeof(int))
        {
            if ((frame[sizeof(int)] & UnitTypeMask) == IdrSlice)
            {
                return true;
            }

            frame = frame[(int)Math.Min(frame.Length, sizeof(int) + (long)BinaryPrimitives.ReadUInt32BigEndian(frame))..];
        }

        return false;
    }

    /// <summary>The first init segment, with the other's parameter sets after its own.</summary>
    public static byte[] Merge(ReadOnlySpan<byte> init, InitSegment other)
    {
        var own = InitSegment.Parse(init).Configuration;
        var (sequenceSets, pictureSets, rest) = SetsOf(own);
        var added = SetsOf(other.Configuration);
        sequenceSets.AddRange(added.Sequence);
        pictureSets.AddRange(added.Picture);
        byte[] merged =
        [
            .. own[..HeaderBytes], (byte)(~SequenceSetCountMask | sequenceSets.Count), .. sequenceSets.SelectMany(WithLength),
            (byte)pictureSets.Count, .. pictureSets.SelectMany(WithLength), .. rest,
        ];
        return Replace(init, Nesting, merged);
    }

    private static byte[] WithLength(byte[] set) => [(byte)(set.Length >> 8), (byte)set.Length, .. set];

    private static (List<byte[]> Sequence, List<byte[]> Picture, byte[] Trailer) SetsOf(byte[] configuration)
    {
        var record = new BoxReader(configuration);
        record.Take(HeaderBytes);
        var sequenceSets = Read(ref record, record.U8() & SequenceSetCountMask);
        var pictureSets = Read(ref record, record.U8());
        return (sequenceSets, pictureSets, record.Rest.ToArray());

        static List<byte[]> Read(ref BoxReader record, int count)
        {
            List<byte[]> sets = [];
            while (sets.Count < count)
            {
                sets.Add(record.Take(record.U16()).ToArray());
            }

            return sets;
        }
    }

    /// <summary>An Exp-Golomb number: as many zeros as it has further bits, and then one more than its value.</summary>
    private static int NumberAt(byte[] set, int offset)
    {
        var bits = BinaryPrimitives.ReadUInt32BigEndian([.. set.Skip(offset), 0, 0, 0, 0]);
        var length = (2 * (int)uint.LeadingZeroCount(bits)) + 1;
        return (int)(bits >> Math.Max(0, 32 - length)) - 1;
    }

    /// <summary>Gives the innermost box other content, and each box around it its new length.</summary>
    private static byte[] Replace(ReadOnlySpan<byte> boxes, ReadOnlySpan<string> nesting, byte[] content)
    {
        var type = System.Text.Encoding.ASCII.GetBytes(nesting[0]);
        var inside = new BoxReader(boxes).Find(type).Rest;
        boxes.Overlaps(inside, out var offset);
        var fields = nesting[0] switch { "stsd" => InitSegment.BeforeSampleEntries, "avc1" => InitSegment.VisualFields, _ => 0 };
        byte[] changed = nesting.Length == 1 ? content : [.. inside[..fields], .. Replace(inside[fields..], nesting[1..], content)];
        return [.. boxes[..(offset - BoxReader.HeaderLength)], .. BoxWriter.Box(type, changed), .. boxes[(offset + inside.Length)..]];
    }
}
