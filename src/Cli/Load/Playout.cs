namespace Rondo.Cli.Load;

/// <summary>A player's clock. It starts when every track has something, and stands still whenever one runs dry.</summary>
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
            _buffered[track] = _buffered[track] + duration;
            _complete[track] = last;
            StartedAt ??= _buffered.All(length => length > TimeSpan.Zero) ? now : null;
        }
    }

    private void Advance(TimeSpan now)
    {
        if (StartedAt is not null && now > _advancedAt)
        {
            var wanted = _position + (now - _advancedAt);
            _position = _buffered.Where((_, track) => !_complete[track]).Append(wanted).Min();
            Stalled += wanted - _position;
        }

        _advancedAt = now > _advancedAt ? now : _advancedAt;
    }
}
