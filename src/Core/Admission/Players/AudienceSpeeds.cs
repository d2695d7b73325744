namespace Rondo.Core.Admission.Players;

/// <summary>The recent viewers who declared no speed, and those of them who were fast. Each fades with time.</summary>
internal readonly record struct SpeedCounts(double Viewers, double Fast)
{
    /// <summary>One fast viewer is remembered until it has faded to this, which takes most of an hour.</summary>
    private const double FewestFast = 0.5;

    /// <summary>The headroom covers fewer than this.</summary>
    private const double SmallestFastShare = 0.02;

    /// <summary>Whether the audience speeds up. Each viewer is then reserved at the highest rate until it has been measured.</summary>
    public bool SpeedsUp => Fast >= Math.Max(FewestFast, SmallestFastShare * Viewers);

    public static SpeedCounts operator +(SpeedCounts a, SpeedCounts b) => new(a.Viewers + b.Viewers, a.Fast + b.Fast);
}

/// <summary>Learns whether one owner's viewers speed up without saying so. The manager adds up the counts of all owners.</summary>
internal sealed class AudienceSpeeds
{
    /// <summary>About as many as a disk serves in one round.</summary>
    private const int MaxHurried = 8;

    private static readonly TimeSpan Memory = TimeSpan.FromHours(1);

    /// <summary>Long enough to fill an ordinary buffer. A downloader never fills, and must not keep its turn.</summary>
    private static readonly TimeSpan HurryTime = TimeSpan.FromSeconds(10);

    private readonly DecayingSum _viewers = new(Memory);
    private readonly DecayingSum _fast = new(Memory);
    private readonly List<PlayerProfile> _hurried = [];

    /// <summary>Call this at each request of a viewer who declared no speed. It counts once, and once more if it is fast.</summary>
    public void Note(PlayerProfile viewer, TimeSpan now)
    {
        if (!viewer.CountedAsViewer)
        {
            viewer.CountedAsViewer = true;
            _viewers.Add(1, now);
        }

        if (!viewer.CountedAsFast && viewer.WantedRate(assumed: 1) > 1)
        {
            viewer.CountedAsFast = true;
            _fast.Add(1, now);
        }

        if (viewer is { WasFull: false, HurriedUntil: null })
        {
            TryHurry(viewer, now);
        }
    }

    public SpeedCounts CountsAt(TimeSpan now) => new(_viewers.At(now), _fast.At(now));

    /// <summary>In a rush, even shares of a disk would fill no buffer, and so measure nobody. So a few are filled at a time.</summary>
    private void TryHurry(PlayerProfile viewer, TimeSpan now)
    {
        _hurried.RemoveAll(hurried => hurried.WasFull || hurried.HurriedUntil < now);
        if (_hurried.Count < MaxHurried)
        {
            viewer.HurriedUntil = now + HurryTime;
            _hurried.Add(viewer);
        }
    }
}
