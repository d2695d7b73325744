namespace Rondo.Packaging.Mp4;

/// <summary>Finds CEA-608 captions in a picture's extra data (ATSC A/53, part 4).</summary>
internal static class ClosedCaptions
{
    private const int HeaderBytes = 2;
    private const int TripletBytes = 3;

    /// <summary>Adds each channel that a control code names. Many streams carry the data with nothing but padding in it.</summary>
    public static void AddChannels(ReadOnlySpan<byte> unit, ISet<int> channels)
    {
        var marker = "GA94\u0003"u8;
        var found = unit.IndexOf(marker);
        if (found < 0 || unit.Length < found + marker.Length + HeaderBytes)
        {
            return;
        }

        var count = unit[found + marker.Length] & 0x1f;
        var data = unit[(found + marker.Length + HeaderBytes)..];
        for (var at = 0; at < count * TripletBytes && at + TripletBytes <= data.Length; at += TripletBytes)
        {
            // Each triplet has a bit for being valid and two for its field, then two characters with parity bits.
            var isValid = (data[at] & 0b100) != 0;
            var field = data[at] & 0b11;
            var code = data[at + 1] & 0x7f;
            if (isValid && field < 2 && code is >= 0x10 and <= 0x1f)
            {
                channels.Add((2 * field) + (code >= 0x18 ? 2 : 1));
            }
        }
    }
}
