namespace Rondo.Packaging.Mp4;

/// <summary>How long a frame of sound really plays, whatever its container says.</summary>
internal static class SoundFrames
{
    public const int AacSamples = 1024;

    private const int ShortAacSamples = 960;
    private const int Ac3Samples = 1536;
    private const int Mpeg1Samples = 1152;
    private const int Mpeg2Samples = 576;
    private const int LowestMpeg1Rate = 32_000;

    private static readonly int[] AacRates = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];

    // An Opus frame's milliseconds in each of the three modes (RFC 6716, section 3.1).
    private static readonly double[] OpusSilk = [10, 20, 40, 60];
    private static readonly double[] OpusHybrid = [10, 20];
    private static readonly double[] OpusCelt = [2.5, 5, 10, 20];

    /// <summary>Whether it is AAC whose channels are listed in the stream, and not named by a standard number.</summary>
    public static bool HasOwnLayout(InitSegment init) => AacFields(init) is { Layout: 0 };

    /// <summary>Null when the codec's frames have no length that Rondo knows.</summary>
    public static double? Seconds(InitSegment init, ReadOnlySpan<byte> frame) => init.Codec switch
    {
        "opus" when !frame.IsEmpty => OpusMilliseconds(frame) / 1000,
        "ac-3" or "ec-3" => (double)Ac3Samples / init.Timescale,
        "mp4a.6B" or "mp4a.69" => (double)(init.Timescale >= LowestMpeg1Rate ? Mpeg1Samples : Mpeg2Samples) / init.Timescale,
        _ => AacFields(init)?.Seconds,
    };

    /// <summary>
    /// From an AudioSpecificConfig: five bits of type, four of sample rate, four of layout, then a flag for short frames.
    /// </summary>
    private static (int Layout, double Seconds)? AacFields(InitSegment init)
    {
        if (init.Codec is not ("mp4a.40.2" or "mp4a.40.5" or "mp4a.40.29"))
        {
            return null;
        }

        var bits = new BoxReader(init.Configuration).U16();
        var rate = (bits >> 7) & 0xf;
        var isShort = init.Codec == "mp4a.40.2" && (bits & 0b100) != 0;
        return rate < AacRates.Length ? ((bits >> 3) & 0xf, (double)(isShort ? ShortAacSamples : AacSamples) / AacRates[rate]) : null;
    }

    private static double OpusMilliseconds(ReadOnlySpan<byte> packet)
    {
        var configuration = packet[0] >> 3;
        var lengths = configuration switch { < 12 => OpusSilk, < 16 => OpusHybrid, _ => OpusCelt };
        var frames = (packet[0] & 3) switch { 0 => 1, 3 when packet.Length > 1 => packet[1] & 0x3f, _ => 2 };
        return frames * lengths[configuration % lengths.Length];
    }
}
