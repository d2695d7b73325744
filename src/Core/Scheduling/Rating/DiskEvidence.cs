namespace Rondo.Core.Scheduling.Rating;

/// <summary>What a few seconds of real reads say of a device. Speeds are multiples of its rating.</summary>
/// <param name="Done">The speed that it reached. It may be able to do more.</param>
/// <param name="Limit">The speed that it could not pass; null unless it had all the reads that it could use nearly all the time.</param>
/// <param name="Scattered">Whether the reads were of many files, or of all. A few can be read with no seeks, or from a cache.</param>
internal readonly record struct DiskEvidence(double Done, double? Limit, bool Scattered);

/// <summary>Sums real reads into <see cref="DiskEvidence"/>.</summary>
internal sealed class EvidenceCollector
{
    /// <summary>Longer than the bursts that a throttle allows.</summary>
    public static readonly TimeSpan Period = TimeSpan.FromSeconds(3);

    private const double NearlyAlways = 0.8;
    private const int ManyFiles = 8;

    private readonly HashSet<object> _sources = [];
    private TimeSpan _began;
    private TimeSpan _rated;
    private TimeSpan _ratedWhileFull;
    private TimeSpan _full;
    private TimeSpan _ratedOfOthers;
    private TimeSpan _othersUntil;

    /// <param name="wasFull">Whether the device had all the reads that it can use.</param>
    public void Record(DiskRead read, TimeSpan taken, bool wasFull)
    {
        // Writes and looks at an index may end in the page cache, and would show a speed that the device does not have.
        if (read.Source is null)
        {
            return;
        }

        _rated += read.Expected;
        if (wasFull)
        {
            _ratedWhileFull += read.Expected;
            _full += taken;
        }

        if (_sources.Count < ManyFiles)
        {
            _sources.Add(read.Source);
        }
    }

    /// <summary>One report is too noisy to stand for a whole period, so they are summed, as this node's own reads are.</summary>
    /// <param name="share">Of the rating, what other nodes have used since the last call.</param>
    public void RecordOthers(double share, TimeSpan now)
    {
        _ratedOfOthers += share * (now - _othersUntil);
        _othersUntil = now;
    }

    /// <summary>Null until a period has passed.</summary>
    /// <param name="files">How many the node stores.</param>
    public DiskEvidence? Collect(TimeSpan now, int files = ManyFiles)
    {
        var span = now - _began;
        if (span < Period)
        {
            return null;
        }

        var others = _othersUntil > _began ? _ratedOfOthers / (_othersUntil - _began) : 0;
        double? limit = _full >= NearlyAlways * span ? (_ratedWhileFull / _full) + others : null;
        var evidence = new DiskEvidence((_rated / span) + others, limit, _sources.Count >= Math.Clamp(files, 1, ManyFiles));
        Restart(now);
        return evidence;
    }

    public void Restart(TimeSpan now)
    {
        _began = now;
        _rated = TimeSpan.Zero;
        _ratedWhileFull = TimeSpan.Zero;
        _full = TimeSpan.Zero;
        _ratedOfOthers = TimeSpan.Zero;
        _othersUntil = now;
        _sources.Clear();
    }
}
