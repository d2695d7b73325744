using static System.FormattableString;

namespace Rondo.Ingest.Live;

/// <summary>Says what the person at the sender should change, going by a feed's last steps.</summary>
internal sealed class FeedHealth(FeedStart start, FeedTerms terms)
{
    private const int RecentSteps = 5;

    private readonly Queue<(long Bytes, TimeSpan Duration)> _recent = [];

    public List<string> ProblemsAfter(CutStep step)
    {
        _recent.Enqueue((step.Chunks.Take(2).Sum(part => (long)part.Bytes.Length), step.Duration));
        if (_recent.Count > RecentSteps)
        {
            _recent.Dequeue();
        }

        var bitrate = _recent.Sum(one => one.Bytes) * 8 / _recent.Sum(one => one.Duration.TotalSeconds);
        var longest = _recent.Max(one => one.Duration);
        string?[] problems =
        [
            bitrate > terms.MaxBitrate ? "The feed is above live.maxBitrate, so viewers who were let in at that rate may stall." : null,
            longest > 2 * terms.ChunkDuration
                ? Invariant($"Its keyframes are far apart, which delays viewers. Send one every {terms.ChunkDuration.TotalSeconds} s.")
                : null,
            step.Chunks is [var own, _, var floor] && own == floor ? "The receiver has no processor time for the floor rendition." : null,
            start.Sound is null ? "The feed has no sound." : null,
            start.WhyEncoded is { } why ? $"It is being encoded again, since {why}." : null,
        ];
        return [.. problems.OfType<string>()];
    }
}
