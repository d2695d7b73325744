namespace Rondo.Core.Scheduling.Placing;

/// <summary>A chunk that one disk holds. Times are in seconds.</summary>
internal readonly record struct ChunkToLay(int Strand, int Index, double Start, double Plays, int Bytes);

/// <summary>
/// Scaled placement: strands take turns in cycles, each laying a number of blocks inversely proportional to the length of its
/// block and gap. That length is the time to the strand's next block times the disk's rate, so a cycle is a stretch of playing
/// time, and a count that is not whole toggles between its floor and its ceiling as the blocks fall.
/// </summary>
internal static class StrandMerge
{
    /// <summary>Strands that drift this little apart are within a few tracks of each other, and not worth a second write.</summary>
    private const double ToleratedSeconds = 30;

    /// <summary>Keeps the cycle above zero when no strand has two chunks.</summary>
    private const double MinCycleSeconds = 1e-3;

    public static ChunkToLay[] Order(IReadOnlyCollection<ChunkToLay> chunks)
    {
        var cycle = Cycle(chunks);
        return [.. chunks.OrderBy(chunk => (Math.Floor(chunk.Start / cycle), chunk.Strand, chunk.Index))];
    }

    /// <summary>Whether chunks laid in this order stay near their merged places.</summary>
    public static bool IsMerged(IReadOnlyCollection<ChunkToLay> laid)
    {
        var tolerated = Math.Max(ToleratedSeconds, 2 * Cycle(laid));
        var furthest = double.MinValue;
        foreach (var chunk in laid)
        {
            furthest = Math.Max(furthest, chunk.Start);
            if (furthest - chunk.Start > tolerated)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The shortest cycle in which every strand has a block on average; a longer one would only need more buffer.</summary>
    private static double Cycle(IReadOnlyCollection<ChunkToLay> chunks) => chunks
        .GroupBy(chunk => chunk.Strand)
        .Where(strand => strand.Count() > 1)
        .Select(strand => (strand.Max(chunk => chunk.Start) - strand.Min(chunk => chunk.Start)) / (strand.Count() - 1))
        .Append(MinCycleSeconds)
        .Max();
}
