using Rondo.Core.Titles;
using Rondo.Packaging.Mp4;

namespace Rondo.Ingest.Live;

/// <summary>One frame of a feed's picture or sound. Its times are in the ticks of its kind.</summary>
internal readonly record struct Frame(StrandKind Kind, Sample Sample, ReadOnlyMemory<byte> Bytes)
{
    public const int PictureTicks = 90_000;

    /// <summary>Every feed's sound is made into AAC in stereo at this rate, so that a sender may return with another.</summary>
    public const int SoundTicks = 48_000;

    public const int SoundChannels = 2;
}

/// <summary>What the object's spec says of its feed.</summary>
internal sealed record FeedTerms(TimeSpan ChunkDuration, long MaxBitrate);

/// <summary>One chunk of each strand, with its bytes: the picture, the sound and, if the title has one, the floor.</summary>
/// <param name="IsOpen">Whether some frame refers to the step before.</param>
internal sealed record CutStep(IReadOnlyList<(Chunk Chunk, byte[] Bytes)> Chunks, bool IsOpen)
{
    public Chunk Picture => Chunks[0].Chunk;

    public TimeSpan Duration => TimeSpan.FromSeconds((double)Picture.Duration / Frame.PictureTicks);
}
