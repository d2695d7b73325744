namespace Rondo.Media.Mp4;

/// <summary>One frame of a fragment. Times are in the track's timescale.</summary>
/// <param name="Offset">Where its bytes start, from the start of the fragment.</param>
internal readonly record struct Sample(long Decode, long Present, long Duration, int Offset, int Length, bool IsKeyframe);

/// <summary>Reads the sample table of one chunk: a moof box for one track, then its mdat box.</summary>
internal static class Fragment
{
    public const int MaxSamples = 65_536;

    private const uint NotSync = 0x1_0000;

    /// <summary>The samples in decoding order, at least one. Only the moof box and the mdat header need be present.</summary>
    /// <exception cref="InvalidDataException">The boxes are malformed, or a sample lies outside the mdat box.</exception>
    public static List<Sample> Parse(ReadOnlySpan<byte> chunk)
    {
        var boxes = new BoxReader(chunk);
        var moof = boxes.Next(out var type);
        var dataStart = chunk.Length - boxes.Rest.Length + BoxReader.HeaderLength;
        var dataEnd = dataStart - BoxReader.HeaderLength + (long)boxes.U32();
        Require(type.SequenceEqual("moof"u8) && boxes.Take(4).SequenceEqual("mdat"u8), "a chunk is not a moof box and an mdat box");
        Require(dataEnd <= int.MaxValue, "an mdat box is too long");

        var track = moof.Find("traf"u8);
        var defaults = Defaults(track.Find("tfhd"u8));
        var time = track.Find("tfdt"u8);
        var decode = time.U32() >> 24 == 1 ? time.U64() : time.U32();
        Require(decode < 1UL << 56, "a fragment starts before time zero");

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
        Require((present & 1) == 0, "a fragment's offsets do not count from its own start");
        header.Take((present & 2) == 0 ? 4 : 8);
        return (Field(ref header, present & 8, 0), Field(ref header, present & 0x10, 0), Field(ref header, present & 0x20, 0));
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
        next.Offset = (present & 1) == 0 ? next.Offset : (int)run.U32();
        var firstFlags = Field(ref run, present & 4, defaults.Flags);
        samples.EnsureCapacity(samples.Count + (int)count);
        for (var index = 0; index < count; index++)
        {
            var duration = Field(ref run, present & 0x100, defaults.Duration);
            var length = Field(ref run, present & 0x200, defaults.Length);
            var flags = Field(ref run, present & 0x400, index == 0 ? firstFlags : defaults.Flags);
            var delay = (int)Field(ref run, present & 0x800, 0);
            Require(next.Offset >= data.Start && next.Offset + length <= data.End, "a sample lies outside its fragment");
            samples.Add(new(next.Decode, next.Decode + delay, duration, (int)next.Offset, (int)length, (flags & NotSync) == 0));
            next = (next.Decode + duration, next.Offset + length);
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
