namespace Rondo.Packaging.Mp4;

/// <summary>Builds an AAC frame with no spectral data (ISO/IEC 14496-3, raw_data_block), to fill gaps in a rope's sound.</summary>
internal static class AacSilence
{
    // The ids of the syntax elements.
    private const int Single = 0;
    private const int Pair = 1;
    private const int LowFrequency = 3;
    private const int End = 7;

    private const int ElementIdBits = 3;
    private const int InstanceTagBits = 4;
    private const int GainBits = 8;
    private const int EmptyChannelBits = 14;

    /// <summary>With no spectral data to scale, any gain is silent.</summary>
    private const int Gain = 100;

    /// <summary>Enough for the largest layout, which has eight channels.</summary>
    private const int MaxFrameBytes = 32;

    /// <param name="configuration">The AudioSpecificConfig.</param>
    /// <param name="channels">Decides when the configuration names no standard layout.</param>
    public static byte[] Frame(ReadOnlySpan<byte> configuration, int channels)
    {
        var layout = (configuration[1] >> 3) & 0xf;
        int[] elements = (layout == 0 ? channels : layout) switch
        {
            1 => [Single],
            2 => [Pair],
            3 => [Single, Pair],
            4 => [Single, Pair, Single],
            5 => [Single, Pair, Pair],
            6 => [Single, Pair, Pair, LowFrequency],
            _ => [Single, Pair, Pair, Pair, LowFrequency],
        };

        var frame = new byte[MaxFrameBytes];
        var written = 0;
        var instances = new int[LowFrequency + 1];
        foreach (var element in elements)
        {
            Put(element, ElementIdBits);
            Put(instances[element], InstanceTagBits);
            instances[element]++;

            // A pair has a flag for a shared window. Then each channel has a gain, and zeros: no bands and no tools.
            Put(0, element == Pair ? 1 : 0);
            for (var channel = 0; channel < (element == Pair ? 2 : 1); channel++)
            {
                Put(Gain, GainBits);
                Put(0, EmptyChannelBits);
            }
        }

        Put(End, ElementIdBits);
        return frame[..((written + 7) / 8)];

        void Put(int value, int bits)
        {
            for (var bit = bits - 1; bit >= 0; bit--, written++)
            {
                frame[written / 8] |= (byte)(((value >> bit) & 1) << (7 - (written % 8)));
            }
        }
    }
}
