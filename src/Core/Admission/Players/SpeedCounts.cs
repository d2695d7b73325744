namespace Rondo.Core.Admission.Players;

/// <summary>The recent viewers who declared no speed, and those of them who were fast. Each fades with time.</summary>
/// <param name="Sampled">Those whom a <see cref="SpeedSample"/> has finished with.</param>
/// <param name="Awaited">Those who are in one now.</param>
internal readonly record struct SpeedCounts(double Viewers, double Fast, double Sampled, int Awaited)
{
    /// <summary>What an unknown rush must leave free of a disk: enough for all at the highest rate, and to measure a few.</summary>
    public const double RushHeadroom = 0.6;

    /// <summary>One fast viewer is remembered until it has faded to this, which takes most of an hour.</summary>
    private const double FewestFast = 0.5;

    /// <summary>The headroom covers fewer than this.</summary>
    private const double SmallestFastShare = 0.02;

    /// <summary>So many viewers who have yet to be measured are the start of a rush.</summary>
    private const int FewestInRush = 8;

    /// <summary>Whether the audience speeds up. Each viewer is then reserved at the highest rate until it has been measured.</summary>
    public bool SpeedsUp => Fast >= Math.Max(FewestFast, SmallestFastShare * Viewers);

    /// <summary>
    /// Whether viewers come quickly while nothing is known of their speeds. If they filled the disks, no buffer would fill, and the fast
    /// among them would stall without ever being measured.
    /// </summary>
    public bool IsUnknownRush => !SpeedsUp && !SpeedSample.IsEnough(Sampled) && Awaited >= FewestInRush;

    public static SpeedCounts operator +(SpeedCounts a, SpeedCounts b) =>
        new(a.Viewers + b.Viewers, a.Fast + b.Fast, a.Sampled + b.Sampled, a.Awaited + b.Awaited);
}
