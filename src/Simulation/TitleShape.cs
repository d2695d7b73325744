using Rondo.Core.Titles;

namespace Rondo.Simulation;

/// <summary>Generates playout vectors: scenes of a few chunks each, mostly quiet and now and then near the peak.</summary>
/// <param name="Bitrate">The picture's mean, in bits a second.</param>
internal sealed record TitleShape(double Bitrate, TimeSpan Length)
{
    private const int Timescale = 90_000;
    private const double QuietestScene = 0.4;
    private const int MaxScene = 8;

    /// <summary>How many times the mean the busiest scenes take; 1 for a constant rate.</summary>
    public double Burst { get; init; } = 1;

    public TimeSpan ChunkDuration { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>In bits a second, at a constant rate; 0 for a silent title.</summary>
    public double Sound { get; init; }

    /// <summary>The mean bits a second of further renditions. They have the same scenes.</summary>
    public IReadOnlyList<double> LowerBitrates { get; init; } = [];

    /// <summary>A silent title of blocks as the papers have them, each with its own playing time in seconds.</summary>
    public static Title OfBlocks(string name, int bytes, IEnumerable<double> plays) =>
        new(new(name, "1"), TimeSpan.Zero, [StrandOf(0, StrandKind.Video, plays.Select(seconds => (seconds, (double)bytes)))]);

    /// <summary>Multiples of the mean, one a chunk.</summary>
    public static double[] Levels(int count, double burst, Random random)
    {
        // This power of a uniform draw has the mean that brings the levels to 1.
        var power = ((burst - QuietestScene) / (1 - QuietestScene)) - 1;
        var levels = new double[count];
        for (var first = 0; first < count;)
        {
            var length = Math.Min(count - first, random.Next(1, MaxScene + 1));
            Array.Fill(levels, QuietestScene + ((burst - QuietestScene) * Math.Pow(random.NextDouble(), power)), first, length);
            first += length;
        }

        var mean = levels.Average();
        return Array.ConvertAll(levels, level => level / mean);
    }

    public StoredObject[] Catalogue(int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(number => new StoredObject(Generate(new($"title-{number}", "1"), random)))];
    }

    public Title Generate(ObjectVersion id, Random random)
    {
        var seconds = ChunkDuration.TotalSeconds;
        var count = (int)Math.Ceiling(Length / ChunkDuration);
        var levels = Levels(count, Burst, random);
        var strands = new List<Strand>();
        foreach (var bitrate in LowerBitrates.Prepend(Bitrate))
        {
            strands.Add(StrandOf(strands.Count, StrandKind.Video, levels.Select(level => (seconds, level * bitrate / 8 * seconds))));
        }

        if (Sound > 0)
        {
            strands.Add(StrandOf(strands.Count, StrandKind.Audio, Enumerable.Repeat((seconds, Sound / 8 * seconds), count)));
        }

        return new(id, TimeSpan.Zero, strands);
    }

    private static Strand StrandOf(int id, StrandKind kind, IEnumerable<(double Seconds, double Bytes)> parts)
    {
        var chunks = new List<Chunk>();
        var start = 0L;
        foreach (var (seconds, bytes) in parts)
        {
            var duration = (long)(seconds * Timescale);
            var length = (int)Math.Max(1, bytes);

            // There are no bytes to hash. This differs between a title's chunks, so that a player can tell when it gets the wrong one.
            var checksum = ((ulong)id << 56) ^ ((ulong)chunks.Count << 32) ^ (uint)length;
            chunks.Add(new(start, duration, length, checksum));
            start += duration;
        }

        return new() { Id = id, Kind = kind, Timescale = Timescale, Chunks = chunks };
    }
}
