namespace Rondo.Packaging.Mp4;

/// <summary>One frame of a fragment. Times are in the track's timescale.</summary>
/// <param name="Offset">Where its bytes start, from the start of the fragment.</param>
internal readonly record struct Sample(long Decode, long Present, long Duration, int Offset, int Length, bool IsKeyframe);

/// <summary>Reads the sample table of one chunk: a moof box for one track, then its mdat box.</summary>
internal static class Fragment
{
    public const int MaxSamples = 65_536;

    /// <summary>The sample flag of a frame that is not a keyframe.</summary>
    private const uint NotSync = 0x1_0000;

    /// <summary>The field is unsigned, so a decode time this large is a negative one that wrapped round.</summary>
    private const ulong DecodeTimeLimit = 1UL << 56;

    // The flags of a tfhd box, which say what fields it has (ISO/IEC 14496-12).
    private const uint HasBaseDataOffset = 0x1;
    private const uint HasDescriptionIndex = 0x2;
    private const uint HasDefaultDuration = 0x8;
    private const uint HasDefaultLength = 0x10;
    private const uint HasDefaultFlags = 0x20;

    // The flags of a trun box.
    private const uint HasDataOffset = 0x1;
    private const uint HasFirstFlags = 0x4;
    private const uint HasDurations = 0x100;
    private const uint HasLengths = 0x200;
    private const uint HasFlags = 0x400;
    private const uint HasDelays = 0x800;

    /// <summary>The samples in decoding order, at least one. Only the moof box and the mdat header need be present.</summary>
    /// <exception cref="InvalidDataException">The boxes are malformed, or a sample lies outside the mdat box.</exception>
    public static List<Sample> Parse(ReadOnlySpan<byte> chunk)
    {
        var boxes = new BoxReader(chunk);
        var moof = boxes.Next(out var type);
        var dataStart = chunk.Length - boxes.Rest.Length + BoxReader.HeaderLength;
        var mdatLength = boxes.U32();
        var dataEnd = dataStart - BoxReader.HeaderLength + (long)mdatLength;
        const string notAChunk = "a chunk is not a moof box and an mdat box";
        Require(type.SequenceEqual("moof"u8), notAChunk);
        var secondType = boxes.Take(4);
        Require(secondType.SequenceEqual("mdat"u8), notAChunk);
        Require(dataEnd <= int.MaxValue, "an mdat box is too long");

        var track = moof.Find("traf"u8);
        var defaults = Defaults(track.Find("tfhd"u8));
        var time = track.Find("tfdt"u8);
        var version = time.U32() >> 24;
        var decode = version == 1 ? time.U64() : time.U32();
        Require(decode < DecodeTimeLimit, "a fragment starts before time zero");

        var samples = new List<Sample>();
        var next = (Decode: (long)decode, Offset: (long)dataStart);
        while (!track.Rest.IsEmpty)
        {
            var run = track.Next(out type);
            if (type.SequenceEqual("trun"u8))
            {
                ReadRun(run, defaults, (dataStart, dataEnd), ref next, samples);
            }
        }

        Require(samples.Count > 0, "a fragment has no samples");
        return samples;
    }

    private static (uint Duration, uint Length, uint Flags) Defaults(BoxReader header)
    {
        var present = header.U32();
        Require((present & HasBaseDataOffset) == 0, "a fragment's offsets do not count from its own start");

        // The track's id and the description index are not needed.
        header.Take((present & HasDescriptionIndex) == 0 ? 4 : 8);
        var duration = Field(ref header, present & HasDefaultDuration, 0);
        var length = Field(ref header, present & HasDefaultLength, 0);
        var flags = Field(ref header, present & HasDefaultFlags, 0);
        return (duration, length, flags);
    }

    private static void ReadRun(
        BoxReader run,
        (uint Duration, uint Length, uint Flags) defaults,
        (long Start, long End) data,
        ref (long Decode, long Offset) next,
        List<Sample> samples)
    {
        var present = run.U32();
        var count = run.U32();
        Require(count <= MaxSamples - samples.Count, $"a fragment has more than {MaxSamples} samples");
        if ((present & HasDataOffset) != 0)
        {
            next.Offset = (int)run.U32();
        }

        var firstFlags = Field(ref run, present & HasFirstFlags, defaults.Flags);
        samples.EnsureCapacity(samples.Count + (int)count);
        for (var index = 0; index < count; index++)
        {
            var duration = Field(ref run, present & HasDurations, defaults.Duration);
            var length = Field(ref run, present & HasLengths, defaults.Length);
            var flags = Field(ref run, present & HasFlags, index == 0 ? firstFlags : defaults.Flags);
            var delay = (int)Field(ref run, present & HasDelays, 0);
            Require(next.Offset >= data.Start && next.Offset + length <= data.End, "a sample lies outside its fragment");
            samples.Add(new(next.Decode, next.Decode + delay, duration, (int)next.Offset, (int)length, (flags & NotSync) == 0));
            next.Decode += duration;
            next.Offset += length;
        }
    }

    private static uint Field(ref BoxReader reader, uint present, uint otherwise) => present == 0 ? otherwise : reader.U32();

    private static void Require(bool condition, string fault)
    {
        if (!condition)
        {
            throw new InvalidDataException(fault);
        }
    }
}
