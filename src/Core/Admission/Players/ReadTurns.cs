using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Players;

/// <summary>
/// Orders a disk's spare time among players. A read that is not due lets reads that come later go first, for a time that depends
/// on what its player needs. A player that feigns need can move up by the longest of these times, and displaces no reservation.
/// </summary>
internal static class ReadTurns
{
    /// <summary>The share of the time that it has in hand for which a player lets emptier ones pass.</summary>
    private const double SlackYielded = 0.2;

    /// <summary>The same while an audience's first viewers are measured, which leaves the others only just enough.</summary>
    private const double SlackYieldedToSample = 0.6;

    /// <summary>The longest that a player lets emptier ones pass.</summary>
    private static readonly TimeSpan MaxSlackYield = TimeSpan.FromSeconds(0.6);

    private static readonly TimeSpan MinSampleYield = TimeSpan.FromSeconds(0.4);
    private static readonly TimeSpan MaxSampleYield = TimeSpan.FromSeconds(2.4);

    /// <summary>Quality can take all of a disk, and must not hold up a player that has sped up.</summary>
    private static readonly TimeSpan QualityYield = TimeSpan.FromSeconds(1.5);

    /// <summary>
    /// A buffer that is filled at the floor comes after quality. In even turns the higher renditions would come so slowly that
    /// adaptive players stopped asking for them.
    /// </summary>
    private static readonly TimeSpan FloorYield = QualityYield + TimeSpan.FromSeconds(1.2);

    /// <summary>For a rendition above the floor, or a downloader's read.</summary>
    public static TimeSpan YieldOfUnreserved(PlayerProfile player) => CannotWait(player) ? TimeSpan.Zero : QualityYield;

    /// <param name="hasLadder">Whether the stream has renditions above the one that is reserved.</param>
    public static TimeSpan YieldOfReserved(PlayerProfile player, Segment segment, bool hasLadder, TimeSpan now)
    {
        if (CannotWait(player) || player.Sampling == Sampling.MeasuredFirst)
        {
            return TimeSpan.Zero;
        }

        if (hasLadder && !player.WasFull)
        {
            return YieldToEmptier(player, segment, now) + FloorYield;
        }

        var waitsForSample = player is { Sampling: Sampling.Waiting, MeasuredRate: null };
        return waitsForSample ? YieldToSample(player, segment, now) : YieldToEmptier(player, segment, now);
    }

    /// <summary>Speed shows only in a full buffer, so one that is being measured, or has begun to fall, is kept full.</summary>
    private static bool CannotWait(PlayerProfile player) =>
        player.Playhead.MayHaveJumped || player.IsFallingBehind || player is { WasFull: true, MeasuredRate: null };

    private static TimeSpan YieldToEmptier(PlayerProfile player, Segment segment, TimeSpan now)
    {
        // A player that has been measured has a reservation to match, so it can leave spare time to those that have not.
        if (player.MeasuredRate is not null)
        {
            return MaxSlackYield;
        }

        return now < player.HurriedUntil ? TimeSpan.Zero : TimeSpan.Min(SlackOf(player, segment, now) * SlackYielded, MaxSlackYield);
    }

    private static TimeSpan YieldToSample(PlayerProfile player, Segment segment, TimeSpan now) =>
        TimeSpan.Min(TimeSpan.Max(SlackOf(player, segment, now) * SlackYieldedToSample, MinSampleYield), MaxSampleYield);

    /// <summary>How long a player can do without a segment, even at the highest speed.</summary>
    private static TimeSpan SlackOf(PlayerProfile player, Segment segment, TimeSpan now) =>
        TimeSpan.Max(segment.Start - player.Playhead.At(now), TimeSpan.Zero) / PlayRates.Max;
}
