using Rondo.Core.Streams;

namespace Rondo.Core.Sharing;

/// <summary>Leads an adaptive player to the rendition that it may have, by the throughput that it sees.</summary>
internal static class Steering
{
    /// <summary>After so many slow chunks above its grant a player is not following. hls.js may need six to forget a fast start.</summary>
    public const int ChunksToFollow = 8;

    /// <summary>No player climbs to a rendition on less than 1.18 times its bitrate.</summary>
    private const double BelowClimbing = 1.15;

    /// <summary>Every player steps down when a chunk takes this many times as long as it plays.</summary>
    private const double Slowest = 1.5;

    /// <summary>Apple's players are said to give a request up after about as long as its chunk plays.</summary>
    private const double LongestSilence = 0.9;

    /// <summary>The most bits a second that keep a player at a step; null for the top, where there is no limit.</summary>
    public static double? ThroughputFor(Ladder ladder, int step, double rate) =>
        step < ladder.TopStep ? BelowClimbing * ladder.BandwidthOf(step + 1) * rate : null;

    /// <summary>
    /// How long a chunk should take from its request to its end. A player with little in hand is not kept for long, though a first chunk
    /// that came at once would send it straight to the top.
    /// </summary>
    public static TimeSpan TimeFor(int bytes, double throughput, TimeSpan plays, TimeSpan inHand) => TimeSpan.Min(
        TimeSpan.FromSeconds(8.0 * bytes / throughput), TimeSpan.Min(Slowest * plays, TimeSpan.Max(inHand / 2, plays / 2)));

    /// <summary>The longest that such a player is sent nothing.</summary>
    public static TimeSpan SilenceFor(TimeSpan plays) => TimeSpan.Min(LongestSilence * plays, Turns.LongestWait);
}
