using Rondo.Core.Titles;

namespace Rondo.Ingest.Finishing;

/// <summary>The chunks from the first up to, but not including, the end.</summary>
internal readonly record struct ChunkSpan(int First, int End);

/// <summary>Divides a title into runs of chunks that are encoded apart from each other.</summary>
internal static class Spans
{
    private const int MaxCount = 256;

    /// <summary>Long enough that starting ffmpeg costs little, and short enough that losing one does too.</summary>
    private static readonly TimeSpan Length = TimeSpan.FromSeconds(30);

    public static int CountFor(TimeSpan duration) => Math.Clamp((int)Math.Round(duration / Length), 1, MaxCount);

    /// <summary>Empty for a title with no picture.</summary>
    public static ChunkSpan[] Of(Title title)
    {
        var chunks = title.Strands[0].Kind == StrandKind.Video ? title.Strands[0].Chunks.Count : 0;
        var count = Math.Min(chunks, title.Draft?.CanSeek == false ? 1 : CountFor(title.Duration));
        return [.. Enumerable.Range(0, count).Select(index => new ChunkSpan(index * chunks / count, (index + 1) * chunks / count))];
    }
}
