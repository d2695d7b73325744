using Rondo.Core.Sharing;
using Rondo.Core.Streams;

namespace Rondo.Core.Viewers;

/// <summary>Where a player is and how fast it plays, as far as its requests show. When in doubt it is taken to be further on.</summary>
internal sealed class Pace
{
    /// <summary>Fed at this rate, a player with a usual buffer is full and shows its speed within about ten seconds.</summary>
    private const double MeasuringRate = 5;

    /// <summary>A player that is filling its buffer asks again sooner than this after an answer.</summary>
    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(200);

    private readonly SpeedGauge _gauge = new();
    private double? _declared;
    private double _booked = 1;

    /// <summary>It was at this position then. The time is null while it waits for the chunk there.</summary>
    private (TimeSpan Position, TimeSpan? At) _anchor;

    /// <summary>The level to which it lets its buffer fall is at least this; null until its speed has been measured.</summary>
    private TimeSpan? _level;

    private bool _hasRestedSinceJump;
    private bool _isFilling;
    private int? _lastPosition;
    private TimeSpan _lastStart;
    private int _underWay;
    private TimeSpan _idleSince;
    private (TimeSpan Began, TimeSpan Ended)? _rest;

    /// <summary>What it should be booked at.</summary>
    public double Rate => Math.Max(_declared ?? 1, _gauge.Rate ?? _declared ?? _booked);

    /// <summary>Null until it has been measured, and for a player that declares its speed.</summary>
    public double? UndeclaredRate => _declared is null ? _gauge.Rate : null;

    public TimeSpan PlayheadAt(TimeSpan now) => PlayheadAt(now, Rate);

    /// <summary>The speed that it may have while that is neither declared nor measured.</summary>
    public double FearedRate { get; set; } = 1;

    /// <summary>How many times real time it is fed before anyone gets quality. A short buffer gains a second each second.</summary>
    public double FetchRate => Fastest > Rate ? MeasuringRate : Rate + (_isFilling ? 1 : 0);

    private double Fastest => _declared is null && _gauge.Rate is null ? Math.Max(Rate, FearedRate) : Rate;

    /// <summary>The soonest that it could run dry without the chunk that starts here.</summary>
    public TimeSpan DryAt(TimeSpan start, TimeSpan now)
    {
        // A change of speed shows only in a full buffer. So one that has been full is kept so, ahead of others' quality.
        var inHand = InHand(start, now);
        var isKeptFull = _declared is null && _hasRestedSinceJump && !(inHand * Rate > _level + StreamSchedule.Opening);

        // What is only feared goes ahead of quality, but not of a buffer that is known to be short.
        var least = TimeSpan.Min((start - PlayheadAt(now)) / Rate, Turns.ShortBuffer);
        return now + (isKeptFull ? least : TimeSpan.Max(inHand, least));
    }

    /// <summary>How far a player that waits for a chunk is from having two in hand: one for the wait, and one for the way.</summary>
    public TimeSpan ShortfallAt(TimeSpan now, TimeSpan chunk)
    {
        var safe = TimeSpan.Min(2 * chunk, Turns.ShortBuffer);
        return _underWay == 0 ? TimeSpan.Zero : safe - TimeSpan.Min(safe, TimeSpan.Max(DryAt(_lastStart, now) - now, TimeSpan.Zero));
    }

    /// <summary>Call this when it is given a schedule after a start or a seek.</summary>
    /// <param name="playingAt">When it is known to be there; null if it starts when its first chunk comes.</param>
    public void Begin(TimeSpan position, double booked, TimeSpan? playingAt)
    {
        Jump(position);
        _anchor = (position, playingAt);
        _booked = booked;
        _lastPosition = null;
        _idleSince = TimeSpan.MaxValue;
    }

    /// <summary>Call this for each request. A player that waits for its sound is not resting.</summary>
    /// <param name="idle">As in <see cref="ChunkAsk.Idle"/>.</param>
    public void NoteRequest(PlayerReport report, TimeSpan now, TimeSpan? idle = null)
    {
        _idleSince = TimeSpan.Max(_idleSince, now - idle ?? _idleSince);
        if (_underWay == 0 && now - ShortestRest >= _idleSince)
        {
            _rest = (_idleSince, now);
        }

        _underWay++;
        _declared = report.Rate;
    }

    /// <summary>Call this next if the request is for the picture, or for the sound of a stream that has no picture.</summary>
    public void NotePosition(int position, TimeSpan start, TimeSpan? buffer, TimeSpan now)
    {
        _lastStart = start;
        var follows = position == _lastPosition + 1;
        var isTooSoon = _hasRestedSinceJump && start - _level > PlayheadAt(now, PlayRates.Max) + StreamSchedule.Opening;
        if (follows && _rest is var (began, ended))
        {
            NoteRest(start, began, ended);
        }
        else if (follows ? isTooSoon : position != (_lastPosition ?? position))
        {
            // One that was full and asks too soon may have jumped to the very end of its buffer.
            Jump(start, keepsSpeed: follows);
        }

        if (buffer is not null)
        {
            _anchor = (start - buffer.Value, now);
        }

        _isFilling = _rest is null && InHand(start, now) < (_isFilling ? Turns.TargetBuffer : Turns.ShortBuffer);
        _lastPosition = position;
        _rest = null;
    }

    /// <summary>Call this when the answer to any request has been sent, or will not be.</summary>
    public void NoteAnswer(TimeSpan now)
    {
        _underWay--;
        _idleSince = now;
        _anchor.At ??= now;
    }

    private TimeSpan PlayheadAt(TimeSpan now, double rate) => _anchor.Position + ((now - (_anchor.At ?? now)) * rate);

    /// <summary>For how long it can play, at least, before it needs the chunk that starts here.</summary>
    private TimeSpan InHand(TimeSpan start, TimeSpan now) =>
        (start - PlayheadAt(now, UndeclaredRate is null ? Fastest : PlayRates.Max)) / Rate;

    private void NoteRest(TimeSpan asked, TimeSpan beganAt, TimeSpan endedAt)
    {
        _gauge.NoteRest(asked, beganAt, endedAt);
        _hasRestedSinceJump = true;
        if (_gauge.Rate is null)
        {
            return;
        }

        // Once the level is known, it grows only by what no speed could explain.
        var buffer = asked - PlayheadAt(endedAt, _level is null ? Rate : PlayRates.Max);
        _level = _level >= buffer - StreamSchedule.Opening ? _level : TimeSpan.Max(buffer, TimeSpan.Zero);
        _anchor = (asked - _level.Value, endedAt);
    }

    /// <param name="keepsSpeed">Set when it may only be fetching a burst, which does not spoil the measurement under way.</param>
    private void Jump(TimeSpan position, bool keepsSpeed = false)
    {
        _anchor = (position, null);
        _hasRestedSinceJump = false;
        if (!keepsSpeed)
        {
            _gauge.NoteJump();
        }
    }
}
