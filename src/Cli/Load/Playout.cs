using Rondo.Core;

namespace Rondo.Cli.Load;

/// <summary>A player's playback position. It starts when every track has data, and stalls while any track's buffer is empty.</summary>
/// <param name="speed">How many times faster than real time it plays.</param>
internal sealed class Playout(int tracks, double speed = 1)
{
    private readonly Lock _lock = new();

    /// <summary>For each track, the position at which it runs dry; null until its first chunk after a start or a seek.</summary>
    private readonly TimeSpan?[] _buffered = new TimeSpan?[tracks];
    private readonly bool[] _complete = new bool[tracks];
    private readonly List<TimeSpan> _seekDelays = [];
    private TimeSpan _position;
    private TimeSpan _bufferedFrom;
    private TimeSpan _advancedAt;
    private TimeSpan? _soughtAt;
    private bool _paused;

    public TimeSpan? StartedAt { get; private set; }

    public TimeSpan Stalled { get; private set; }

    private bool HasPicture => Array.TrueForAll(_buffered, until => until is not null);

    /// <summary>For each seek, the time until it had a picture again, or until now.</summary>
    public TimeSpan[] SeekDelays()
    {
        lock (_lock)
        {
            return _soughtAt is { } at ? [.. _seekDelays, _advancedAt - at] : [.. _seekDelays];
        }
    }

    /// <summary>How much of a track lies ahead of the clock.</summary>
    public TimeSpan Ahead(int track, TimeSpan now)
    {
        lock (_lock)
        {
            Advance(now);
            return _buffered[track] - _position ?? TimeSpan.Zero;
        }
    }

    /// <param name="until">Where the chunk that has come ends.</param>
    public void Buffer(int track, TimeSpan until, bool last, TimeSpan now)
    {
        lock (_lock)
        {
            Advance(now);
            _buffered[track] = until;
            _complete[track] = last;
            if (HasPicture)
            {
                StartedAt ??= now;
                EndSeek(now);
            }
        }
    }

    public void SetPaused(bool paused, TimeSpan now)
    {
        lock (_lock)
        {
            Advance(now);
            _paused = paused;
        }
    }

    /// <summary>Jumps only if that needs no request, as a player does that keeps what it has played.</summary>
    public bool TrySeekInBuffer(TimeSpan position, TimeSpan resumesWith, TimeSpan now)
    {
        lock (_lock)
        {
            Advance(now);
            var isBuffered = position >= _bufferedFrom && Array.TrueForAll(_buffered, until => until > position + resumesWith);
            if (isBuffered)
            {
                _position = position;
                _seekDelays.Add(TimeSpan.Zero);
            }

            return isBuffered;
        }
    }

    /// <summary>Jumps, and drops all that was buffered.</summary>
    public void Seek(TimeSpan position, TimeSpan now)
    {
        lock (_lock)
        {
            Advance(now);
            EndSeek(now);
            _position = position;
            _bufferedFrom = position;
            _soughtAt = now;
            Array.Clear(_buffered);
            Array.Clear(_complete);
        }
    }

    private void EndSeek(TimeSpan now)
    {
        if (_soughtAt is { } at)
        {
            _seekDelays.Add(now - at);
            _soughtAt = null;
        }
    }

    private void Advance(TimeSpan now)
    {
        if (now <= _advancedAt)
        {
            return;
        }

        if (HasPicture && !_paused)
        {
            // Playback cannot pass the end of what is buffered of any track that has more to come.
            var wanted = _position + ((now - _advancedAt) * speed);
            var limit = _buffered.Where((_, track) => !_complete[track]).Min() ?? wanted;
            _position = TimeSpan.Max(_position, TimeSpan.Min(wanted, limit));
            Stalled += (wanted - _position) / speed;
        }

        _advancedAt = now;
    }
}
