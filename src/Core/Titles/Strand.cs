namespace Rondo.Core.Titles;

internal enum StrandKind
{
    Video,
    Audio,
    Text,
}

/// <summary>What a sound or subtitle strand is for. Packs store the numbers.</summary>
internal enum StrandRole
{
    Normal = 0,
    Forced = 1,
    Captions = 2,
    Description = 3,
    Commentary = 4,
}

/// <summary>One entry of a playout vector. Times are presentation times in the strand's timescale.</summary>
/// <param name="Checksum">XXH3-64 of the chunk's bytes.</param>
/// <param name="KeyframeLength">For video, how many leading bytes hold the fragment header and the first frame.</param>
/// <param name="Lead">For video with reordered frames, how long before its start it begins to be decoded.</param>
internal readonly record struct Chunk(long Start, long Duration, int Length, ulong Checksum, int KeyframeLength = 0, int Lead = 0);

/// <summary>One track, cut into chunks. Chunk n of every video strand of a title covers the same time.</summary>
internal sealed record Strand
{
    private readonly Chunk[] _chunks = [];
    private readonly (int Count, Chunk First) _forgotten;

    public required int Id { get; init; }

    public required StrandKind Kind { get; init; }

    /// <summary>Ticks a second.</summary>
    public required int Timescale { get; init; }

    public required IReadOnlyList<Chunk> Chunks
    {
        get => _chunks;
        init => _chunks = value as Chunk[] ?? [.. value];
    }

    /// <summary>
    /// How many chunks come before <see cref="Chunks"/>. A live title forgets those that have left its window, and its very first
    /// chunk stands for them all.
    /// </summary>
    public (int Count, Chunk First) Forgotten
    {
        get => _forgotten;
        init => _forgotten = value;
    }

    /// <summary>The number after that of its last chunk.</summary>
    public int Count => _forgotten.Count + _chunks.Length;

    /// <summary>The RFC 6381 codec string.</summary>
    public string Codec { get; init; } = "";

    /// <summary>The fMP4 init segment; empty for text.</summary>
    public ReadOnlyMemory<byte> Init { get; init; }

    /// <summary>A BCP 47 tag, or empty when unknown.</summary>
    public string Language { get; init; } = "";

    /// <summary>What a player's menu shows. Audio strands with one name are the same sound in different codecs.</summary>
    public string Name { get; init; } = "";

    public StrandRole Role { get; init; }

    /// <summary>The number of the track in the source that it was made from, if it is known.</summary>
    public int? SourceIndex { get; init; }

    /// <summary>For a subtitle file, its position in the spec's list.</summary>
    public int? SubtitleFile { get; init; }

    /// <summary>The CEA-608 channels that the picture carries, such as 1 for CC1.</summary>
    public IReadOnlyList<int> CaptionChannels { get; init; } = [];

    public int Width { get; init; }

    public int Height { get; init; }

    public double FrameRate { get; init; }

    public int Channels { get; init; }

    public int SampleRate { get; init; }

    /// <summary>Whether every chunk decodes whole without the one before it.</summary>
    public bool Independent { get; init; }

    /// <summary>Why the strand was transcoded, or empty when it was copied.</summary>
    public string TranscodeReason { get; init; } = "";

    /// <summary>Set for a strand that holds the ends of a trim, and for the one that is spliced from it.</summary>
    public TrimEnds? Ends { get; init; }

    /// <summary>For a spliced strand, the stored one that holds its ends.</summary>
    public int? StoredId { get; init; }

    /// <summary>AAC is the one audio codec that every player takes.</summary>
    public bool IsAac => Codec.StartsWith("mp4a.40.", StringComparison.Ordinal);

    public long Bytes => _chunks.Sum(chunk => (long)chunk.Length);

    public TimeSpan End => ToTime(Chunks[^1].Start + Chunks[^1].Duration);

    /// <summary>Several times quicker than <see cref="Chunks"/>, for code that visits every chunk.</summary>
    public ref readonly Chunk ChunkAt(int index) =>
        ref (uint)index < _forgotten.Count ? ref _forgotten.First : ref _chunks[index - _forgotten.Count];

    /// <summary>Where in the stored title a chunk is.</summary>
    public (int Strand, int Index) Stored(int index) => (StoredId, Ends) switch
    {
        ({ }, { } ends) when index > 0 && index <= ends.Count => (ends.Strand, ends.First + index - 1),
        ({ } id, { } ends) => (id, index == 0 ? 0 : index - ends.Count),
        _ => (Id, index),
    };

    public TimeSpan ToTime(long ticks)
    {
        if (ticks is >= 0 and < long.MaxValue / TimeSpan.TicksPerSecond)
        {
            return TimeSpan.FromTicks(ticks * TimeSpan.TicksPerSecond / Timescale);
        }

        // Whole seconds are converted apart, so that no product overflows.
        var (seconds, rest) = Math.DivRem(ticks, Timescale);
        return TimeSpan.FromTicks((seconds * TimeSpan.TicksPerSecond) + (rest * TimeSpan.TicksPerSecond / Timescale));
    }

    public long ToTicks(TimeSpan time) => (long)Math.Round(time.TotalSeconds * Timescale);
}
