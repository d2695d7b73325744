using System.Buffers.Binary;

namespace Rondo.Media.Mp4;

/// <summary>Writes the moof box and mdat header for samples whose bytes will follow in order.</summary>
internal static class FragmentWriter
{
    private const int BeforeSamples = 88;
    private const int PerSample = 16;
    private const uint Keyframe = 0x0200_0000;
    private const uint DependentFrame = 0x0101_0000;

    public static int HeaderLength(int samples) => BeforeSamples + (samples * PerSample) + BoxReader.HeaderLength;

    /// <param name="added">How many bytes the first sample gains.</param>
    public static void WriteHeader(Span<byte> header, int sequence, ReadOnlySpan<Sample> samples, int added)
    {
        var moofLength = BeforeSamples + (samples.Length * PerSample);
        var dataLength = added;
        var signedOffsets = false;
        foreach (var sample in samples)
        {
            dataLength = dataLength + sample.Length;
            signedOffsets = signedOffsets || sample.Present < sample.Decode;
        }

        Box(ref header, "moof"u8, moofLength);
        Box(ref header, "mfhd"u8, 16, 0, sequence);
        Box(ref header, "traf"u8, moofLength - 24);
        Box(ref header, "tfhd"u8, 16, 0x2_0000, 1);
        Box(ref header, "tfdt"u8, 20, 0x100_0000, samples[0].Decode >> 32, samples[0].Decode);
        var versionAndFields = signedOffsets ? 0x100_0f01 : 0xf01;
        Box(ref header, "trun"u8, moofLength - 68, versionAndFields, samples.Length, HeaderLength(samples.Length));
        foreach (var sample in samples)
        {
            var flags = sample.IsKeyframe ? Keyframe : DependentFrame;
            Words(ref header, sample.Duration, sample.Length + added, flags, sample.Present - sample.Decode);
            added = 0;
        }

        Box(ref header, "mdat"u8, BoxReader.HeaderLength + dataLength);
    }

    private static void Box(ref Span<byte> rest, ReadOnlySpan<byte> type, int length, params scoped ReadOnlySpan<long> fields)
    {
        Words(ref rest, length, BinaryPrimitives.ReadUInt32BigEndian(type));
        Words(ref rest, fields);
    }

    private static void Words(ref Span<byte> rest, params scoped ReadOnlySpan<long> words)
    {
        foreach (var word in words)
        {
            BinaryPrimitives.WriteUInt32BigEndian(rest, (uint)word);
            rest = rest[4..];
        }
    }
}
