namespace Rondo.Core.Sharing;

/// <summary>
/// The order in which a disk, a link or a processor gives out its spare time: to whoever would run dry first, up to one target buffer,
/// then to quality, then to longer buffers. A turn is a moment, and the earliest goes first. So whatever waits moves up as time passes.
/// </summary>
internal static class Turns
{
    /// <summary>Longer than the read-ahead and the lead together, within which a higher rendition costs a read of the floor too.</summary>
    public static readonly TimeSpan TargetBuffer = TimeSpan.FromSeconds(12);

    /// <summary>A buffer that has reached the target comes before quality again when it has fallen to this.</summary>
    public static readonly TimeSpan ShortBuffer = TimeSpan.FromSeconds(8);

    /// <summary>On a link, a player with less than this in hand goes before newcomers and before those who have waited long.</summary>
    public static readonly TimeSpan LowBuffer = TimeSpan.FromSeconds(4);

    /// <summary>How long a player may wait for a chunk that it asked for early. Shaka gives up after 5 s.</summary>
    public static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(3);

    /// <summary>Of the longer buffers the fullest goes first, since a player shows its speed only once it is full.</summary>
    /// <param name="dryAt">When the player would run dry without the chunk.</param>
    /// <param name="hasLadder">With no quality to hope for, a player needs no more than a short buffer.</param>
    public static TimeSpan ForFloor(TimeSpan dryAt, TimeSpan now, bool hasLadder = true) =>
        dryAt <= now + (hasLadder ? TargetBuffer : ShortBuffer)
            ? TimeSpan.Max(dryAt, now)
            : now + (TargetBuffer * (1 + (ShortBuffer / (dryAt - now))));

    /// <summary>A rendition that was granted fills a short buffer as the floor would.</summary>
    public static TimeSpan ForQuality(TimeSpan dryAt, TimeSpan now) => TimeSpan.Min(ForFloor(dryAt, now), now + TargetBuffer);

    /// <summary>How long a chunk above the floor is waited for. A player with little in hand is soon given the floor instead.</summary>
    public static TimeSpan WaitForQuality(TimeSpan plays, TimeSpan inHand) =>
        LongestWait * Math.Min(1, (TimeSpan.Max(inHand, TimeSpan.Zero) + plays) / (TargetBuffer + plays));

    /// <summary>For all that has no viewer.</summary>
    public static TimeSpan ForSpare(TimeSpan now) => now + (2 * TargetBuffer);
}
