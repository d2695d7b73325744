namespace Rondo.Cli.Load;

/// <summary>A player's playback position. It starts when every track has data, and stalls while any track's buffer is empty.</summary>
internal sealed class Playout(int tracks)
{
    private readonly Lock _lock = new();
    private readonly TimeSpan[] _buffered = new TimeSpan[tracks];
    private readonly bool[] _complete = new bool[tracks];
    private TimeSpan _position;
    private TimeSpan _advancedAt;

    public TimeSpan? StartedAt { get; private set; }

    public TimeSpan Stalled { get; private set; }

    /// <summary>How much of a track lies ahead of the clock.</summary>
    public TimeSpan Ahead(int track, TimeSpan now)
    {
        lock (_lock)
        {
            Advance(now);
            return _buffered[track] - _position;
        }
    }

    public void Add(int track, TimeSpan duration, bool last, TimeSpan now)
    {
        lock (_lock)
        {
            Advance(now);
            _buffered[track] += duration;
            _complete[track] = last;
            if (StartedAt is null && _buffered.All(length => length > TimeSpan.Zero))
            {
                StartedAt = now;
            }
        }
    }

    private void Advance(TimeSpan now)
    {
        if (now <= _advancedAt)
        {
            return;
        }

        if (StartedAt is not null)
        {
            // Playback cannot pass the end of what is buffered of any track that has more to come.
            var wanted = _position + (now - _advancedAt);
            _position = _buffered.Where((_, track) => !_complete[track]).Append(wanted).Min();
            Stalled += wanted - _position;
        }

        _advancedAt = now;
    }
}
