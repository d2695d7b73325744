namespace Rondo.Core.Titles;

/// <summary>How far a live title has come.</summary>
/// <param name="Recorded">How many chunks of each strand exist. The rest are a <see cref="Forecast"/>.</param>
internal sealed record Growth(int Recorded, DateTimeOffset Began)
{
    /// <summary>When it would have begun, had it arrived without a break.</summary>
    public DateTimeOffset Epoch { get; init; } = Began;
}

/// <summary>
/// Gives a live title the chunks that it is expected to get. Disks and links then book its viewers as they book any other's, and the
/// bookings are renewed long before the forecast runs out.
/// </summary>
internal static class Forecast
{
    public static readonly TimeSpan Horizon = TimeSpan.FromMinutes(10);
    public static readonly TimeSpan RebookAfter = TimeSpan.FromMinutes(1);

    /// <summary>Viewers this near the edge are served from memory.</summary>
    public static readonly TimeSpan EdgeSpan = TimeSpan.FromSeconds(45);

    /// <summary>The chunks to come are taken to be as long as this many of the last.</summary>
    private const int RecentChunks = 10;

    /// <param name="title">Its first strands are the picture and the sound.</param>
    /// <param name="maxBitrate">Of picture and sound together. A feed that has lately been above it is expected to stay so.</param>
    public static Title Extend(Title title, long maxBitrate, Growth growth)
    {
        var picture = title.Strands[0];
        var recent = Math.Min(RecentChunks, picture.Chunks.Count);
        var lasts = (picture.End - picture.ToTime(picture.Chunks[^recent].Start)) / recent;
        var count = (int)Math.Ceiling(Horizon / lasts);
        var lengths = title.Strands.Select(strand => strand.Chunks.TakeLast(recent).Average(chunk => chunk.Length)).ToArray();
        lengths[0] = Math.Max(lengths[0], (maxBitrate / 8.0 * lasts.TotalSeconds) - lengths[1]);
        return title with { Strands = [.. title.Strands.Select(Extended)], Growth = growth };

        Strand Extended(Strand strand)
        {
            var known = strand.Chunks.Count;
            Chunk[] chunks = [.. strand.Chunks, .. new Chunk[count]];
            for (var index = known; index < chunks.Length; index++)
            {
                chunks[index] = Next(chunks[index - 1], number: index + 1 - known);
            }

            return strand with { Chunks = chunks };

            // Sound comes in whole frames, so it ends a little before or after the picture.
            Chunk Next(Chunk last, int number)
            {
                var start = last.Start + last.Duration;
                var end = strand.ToTicks(picture.End + (lasts * number));
                return last with { Start = start, Duration = Math.Max(1, end - start), Length = (int)lengths[strand.Id], Checksum = 0 };
            }
        }
    }
}
