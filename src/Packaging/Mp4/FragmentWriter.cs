using System.Buffers.Binary;

namespace Rondo.Packaging.Mp4;

/// <summary>Writes the moof box and mdat header for samples whose bytes will follow in order.</summary>
internal static class FragmentWriter
{
    // Lengths in bytes. The trun box is last in the traf box, which is last in the moof box, so all three end together.
    private const int MfhdLength = 16;
    private const int TfhdLength = 16;
    private const int TfdtLength = 20;
    private const int EmptyTrunLength = 20;
    private const int BeforeTraf = BoxReader.HeaderLength + MfhdLength;
    private const int BeforeTrun = BeforeTraf + BoxReader.HeaderLength + TfhdLength + TfdtLength;
    private const int BeforeSamples = BeforeTrun + EmptyTrunLength;
    private const int PerSample = 16;

    private const int TrackId = 1;
    private const int DefaultBaseIsMoof = 0x2_0000;

    /// <summary>Gives a tfdt box a 64-bit time, and a trun box signed offsets.</summary>
    private const int Version1 = 0x100_0000;

    /// <summary>The trun box has a data offset, and each sample has a duration, a size, flags and a composition offset.</summary>
    private const int TrunFields = 0xf01;

    // Sample flags.
    private const uint Keyframe = 0x0200_0000;
    private const uint DependentFrame = 0x0101_0000;

    public static int HeaderLength(int samples) => BeforeSamples + (samples * PerSample) + BoxReader.HeaderLength;

    /// <summary>A whole chunk.</summary>
    /// <param name="bytesOf">The bytes of the sample at a position.</param>
    public static byte[] Write(int sequence, ReadOnlySpan<Sample> samples, Func<int, ReadOnlyMemory<byte>> bytesOf)
    {
        var header = new byte[HeaderLength(samples.Length)];
        WriteHeader(header, sequence, samples, added: 0);
        using var chunk = new MemoryStream();
        chunk.Write(header);
        for (var index = 0; index < samples.Length; index++)
        {
            chunk.Write(bytesOf(index).Span);
        }

        return chunk.ToArray();
    }

    /// <summary>A chunk with some of its samples, which may have new times.</summary>
    public static byte[] Rewrite(ReadOnlyMemory<byte> chunk, Sample[] samples)
    {
        var sequence = new BoxReader(chunk.Span).Find("moof"u8).Find("mfhd"u8).After(sizeof(uint)).U32();
        return Write((int)sequence, samples, index => chunk.Slice(samples[index].Offset, samples[index].Length));
    }

    /// <param name="added">How many bytes each keyframe gains.</param>
    public static void WriteHeader(Span<byte> header, int sequence, ReadOnlySpan<Sample> samples, int added)
    {
        var moofLength = BeforeSamples + (samples.Length * PerSample);
        var dataLength = 0;
        var signedOffsets = false;
        foreach (var sample in samples)
        {
            dataLength += sample.Length + (sample.IsKeyframe ? added : 0);
            signedOffsets |= sample.Present < sample.Decode;
        }

        Box(ref header, "moof"u8, moofLength);
        Box(ref header, "mfhd"u8, MfhdLength, 0, sequence);
        Box(ref header, "traf"u8, moofLength - BeforeTraf);
        Box(ref header, "tfhd"u8, TfhdLength, DefaultBaseIsMoof, TrackId);
        Box(ref header, "tfdt"u8, TfdtLength, Version1, samples[0].Decode >> 32, samples[0].Decode);
        var versionAndFields = signedOffsets ? Version1 | TrunFields : TrunFields;
        Box(ref header, "trun"u8, moofLength - BeforeTrun, versionAndFields, samples.Length, HeaderLength(samples.Length));
        foreach (var sample in samples)
        {
            var flags = sample.IsKeyframe ? Keyframe : DependentFrame;
            Words(ref header, sample.Duration, sample.Length + (sample.IsKeyframe ? added : 0), flags, sample.Present - sample.Decode);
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
