namespace Rondo.Core.Recalls;

/// <summary>Measures how fast the bucket delivers to one node, and works out from that how long a viewer must wait.</summary>
internal sealed class BucketPace
{
    /// <summary>Only this share of the measured rate is promised.</summary>
    public const double SafeShare = 0.7;

    /// <summary>In time during which something was being fetched.</summary>
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(10);

    /// <summary>After this long without a fetch, the measurement says nothing of the present.</summary>
    private static readonly TimeSpan StaleAfter = TimeSpan.FromMinutes(1);

    /// <summary>The totals at the end of each recent fetch.</summary>
    private readonly Queue<(TimeSpan Busy, long Bytes)> _ends = new();
    private (TimeSpan Busy, long Bytes) _total;

    /// <summary>The totals at the last end that is no longer recent. Measuring from an end counts no chunk without its time.</summary>
    private (TimeSpan Busy, long Bytes) _base;
    private TimeSpan _countedTo;
    private TimeSpan _lastEnded;

    public int Fetching { get; private set; }

    public void Begin(TimeSpan now)
    {
        Advance(now);
        Fetching++;
    }

    /// <param name="bytes">0 when it failed.</param>
    public void End(int bytes, TimeSpan now)
    {
        Advance(now);
        Fetching--;
        _total.Bytes += bytes;
        _ends.Enqueue(_total);
        _lastEnded = now;
    }

    /// <summary>In bytes a second; 0 while nothing has come.</summary>
    public double RateAt(TimeSpan now)
    {
        Advance(now);
        return _total.Bytes == _base.Bytes ? 0 : (_total.Bytes - _base.Bytes) / (_total.Busy - _base.Busy).TotalSeconds;
    }

    /// <summary>
    /// How much later a viewer must start for all chunks to come in time, when they are fetched in order of deadline. Lateness before
    /// the viewer's first chunk is not of its making, and is left out.
    /// </summary>
    /// <param name="owed">What other viewers were promised.</param>
    /// <param name="wanted">What this one adds.</param>
    /// <returns>Null while there is no measurement.</returns>
    public TimeSpan? WaitFor(IEnumerable<(TimeSpan Due, int Bytes)> owed, IReadOnlyList<(TimeSpan Due, int Bytes)> wanted, TimeSpan now)
    {
        var rate = SafeShare * RateAt(now);
        if (wanted.Count == 0 || rate < 1)
        {
            return wanted.Count == 0 ? TimeSpan.Zero : null;
        }

        var first = wanted.Min(chunk => chunk.Due);
        var bytes = 0L;
        var latest = 0.0;
        foreach (var chunk in owed.Concat(wanted).OrderBy(chunk => chunk.Due))
        {
            bytes += chunk.Bytes;
            latest = chunk.Due < first ? latest : Math.Max(latest, (bytes / rate) - (chunk.Due - now).TotalSeconds);
        }

        return TimeSpan.FromSeconds(latest);
    }

    private void Advance(TimeSpan now)
    {
        _total.Busy += Fetching > 0 ? now - _countedTo : TimeSpan.Zero;
        _countedTo = now;
        var isStale = Fetching == 0 && now - _lastEnded > StaleAfter;
        while (_ends.TryPeek(out var oldest) && (isStale || _total.Busy - oldest.Busy > Memory))
        {
            _base = _ends.Dequeue();
        }
    }
}
