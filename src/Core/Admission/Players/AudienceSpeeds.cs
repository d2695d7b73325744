namespace Rondo.Core.Admission.Players;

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
    private readonly SpeedSample _sample = new(Memory);
    private readonly List<PlayerProfile> _hurried = [];

    /// <summary>Call this at each request of a viewer who declared no speed. It counts once, and once more if it is fast.</summary>
    /// <param name="hasLadder">Such a viewer takes its speed from quality, which keeps its buffer low. It is not sampled.</param>
    public void Note(PlayerProfile viewer, bool hasLadder, TimeSpan now)
    {
        if (!hasLadder)
        {
            _sample.Note(viewer, isNew: !viewer.CountedAsViewer, now);
        }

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

        if (viewer is { WasFull: false, HurriedUntil: null, Sampling: Sampling.None })
        {
            TryHurry(viewer, now);
        }
    }

    /// <summary>Call this about twice a second.</summary>
    public SpeedCounts Count(TimeSpan now)
    {
        _sample.Advance(now);
        return new(_viewers.At(now), _fast.At(now), _sample.SampledAt(now), _sample.Awaited);
    }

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
