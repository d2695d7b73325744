using Rondo.Core;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Viewers;

/// <summary>A time during which a viewer saw a still picture. Both ends are on the simulation's clock.</summary>
internal readonly record struct Stall(TimeSpan From, TimeSpan To);

/// <summary>
/// A player's clock. It starts when every track has something, and stands still when one runs dry, which is the only thing that
/// counts as a stall. Waiting for the first picture, also after a seek, does not.
/// </summary>
internal sealed class Playhead(VirtualTime time, int tracks, TimeSpan duration)
{
    /// <summary>For each track, the position at which it runs dry; null before its first chunk.</summary>
    private readonly TimeSpan?[] _buffered = new TimeSpan?[tracks];
    private readonly List<Stall> _stalls = [];
    private TimeSpan _position;
    private TimeSpan _updatedAt = time.Now;
    private TimeSpan _bufferedFrom;
    private TimeSpan? _soughtAt;
    private bool _paused;

    /// <summary>That of a live title changes.</summary>
    public TimeSpan Duration { get; set; } = duration;

    /// <summary>When it first showed a picture.</summary>
    public TimeSpan? StartedAt { get; private set; }

    /// <summary>How many times faster than real time it plays.</summary>
    public double Speed
    {
        get;
        set
        {
            Update();
            field = value;
        }
    } = 1;

    /// <summary>For each seek, the time until it had a picture again.</summary>
    public List<TimeSpan> SeekDelays { get; } = [];

    public bool IsPlaying => !_paused && HasPicture;

    public bool HasEverything => Array.TrueForAll(_buffered, until => until >= Duration);

    public TimeSpan Position
    {
        get
        {
            Update();
            return _position;
        }
    }

    public IReadOnlyList<Stall> Stalls
    {
        get
        {
            Update();
            return _stalls;
        }
    }

    private bool HasPicture => Array.TrueForAll(_buffered, until => until is not null);

    public TimeSpan? BufferedUntil(int track) => _buffered[track];

    public void Buffer(int track, TimeSpan until)
    {
        Update();
        _buffered[track] = until;
        if (!HasPicture)
        {
            return;
        }

        StartedAt ??= time.Now;
        if (_soughtAt is { } soughtAt)
        {
            SeekDelays.Add(time.Now - soughtAt);
            _soughtAt = null;
        }
    }

    public void StartAt(TimeSpan position) => _position = _bufferedFrom = position;

    public void SetPaused(bool paused)
    {
        Update();
        _paused = paused;
    }

    /// <summary>Jumps, and drops all that was buffered.</summary>
    public void Seek(TimeSpan position)
    {
        Update();
        _position = position;
        _soughtAt = time.Now;
        _bufferedFrom = position;
        Array.Clear(_buffered);
    }

    /// <summary>Jumps only if that needs no request, as a player does that keeps what it has played.</summary>
    public bool TrySeekInBuffer(TimeSpan position, TimeSpan resumesWith)
    {
        Update();
        var isBuffered = position >= _bufferedFrom && Array.TrueForAll(_buffered, until => until > position + resumesWith);
        if (isBuffered)
        {
            _position = position;
            SeekDelays.Add(TimeSpan.Zero);
        }

        return isBuffered;
    }

    private void Update()
    {
        var since = _updatedAt;
        _updatedAt = time.Now;
        if (!IsPlaying || since == time.Now)
        {
            return;
        }

        var limit = Duration;
        foreach (var until in _buffered)
        {
            limit = TimeSpan.Min(limit, until!.Value);
        }

        var dryAt = since + (TimeSpan.Max(limit - _position, TimeSpan.Zero) / Speed);
        _position = dryAt <= time.Now ? TimeSpan.Max(_position, limit) : _position + ((time.Now - since) * Speed);
        if (dryAt >= time.Now || limit == Duration)
        {
            return;
        }

        if (_stalls.Count > 0 && _stalls[^1].To == dryAt)
        {
            _stalls[^1] = _stalls[^1] with { To = time.Now };
        }
        else
        {
            _stalls.Add(new(dryAt, time.Now));
        }
    }
}
