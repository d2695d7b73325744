namespace Rondo.Simulation.Viewers;

/// <summary>Picks renditions by throughput, with the default figures of hls.js.</summary>
/// <param name="bitrates">Of the renditions, lowest first.</param>
internal sealed class RenditionChooser(Habits habits, IReadOnlyList<long> bitrates)
{
    /// <summary>The share of the throughput that a rendition may need for the player to go up to it, and to stay on it.</summary>
    private const double UpShare = 0.7;
    private const double StayShare = 0.95;

    /// <summary>A quicker download is timed as this long.</summary>
    private const double ShortestSeconds = 0.05;

    private readonly Average _fast = new(halfLifeSeconds: 3);
    private readonly Average _slow = new(halfLifeSeconds: 9);
    private readonly int _highest = (int)(habits.Ceiling * (bitrates.Count - 1));
    private int _adapted;

    public int Current => habits.Adapts ? _adapted : _highest;

    public void NoteDownload(long bytes, TimeSpan took)
    {
        var seconds = Math.Max(ShortestSeconds, took.TotalSeconds);
        _fast.Add(8 * bytes / seconds, seconds);
        _slow.Add(8 * bytes / seconds, seconds);
        var throughput = Math.Min(_fast.Value, _slow.Value) / habits.Speed;
        var choice = _highest;
        while (choice > 0 && bitrates[choice] > throughput * (choice > _adapted ? UpShare : StayShare))
        {
            choice--;
        }

        _adapted = choice;
    }

    /// <summary>A mean in which each sample counts for as long as it took, and fades with further download time.</summary>
    private sealed class Average(double halfLifeSeconds)
    {
        private double _sum;
        private double _weight;

        public double Value => _sum / _weight;

        public void Add(double value, double seconds)
        {
            var kept = Math.Pow(0.5, seconds / halfLifeSeconds);
            _sum = (kept * _sum) + ((1 - kept) * value);
            _weight = (kept * _weight) + (1 - kept);
        }
    }
}
