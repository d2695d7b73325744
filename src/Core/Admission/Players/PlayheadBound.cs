using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Players;

/// <summary>The furthest that a player can have played, whatever its speed.</summary>
internal sealed class PlayheadBound
{
    /// <summary>How much a player may play between having room and asking. Without it each late request would lower the bound.</summary>
    private static readonly TimeSpan Lateness = TimeSpan.FromMilliseconds(500);

    private TimeSpan _position;
    private TimeSpan _since;

    /// <summary>The level to which the player lets its buffer fall is known to be at least this.</summary>
    private TimeSpan _leastBuffer;

    /// <summary>Whether the bound comes from a full buffer, and not from a start, a seek or a report.</summary>
    private bool _wasFull;

    /// <summary>Set from a request that came too soon for playing on, until the buffer is full again.</summary>
    public bool MayHaveJumped { get; private set; }

    public TimeSpan At(TimeSpan now) => _position + ((now - _since) * PlayRates.Max);

    public void Set(TimeSpan position, TimeSpan now)
    {
        _position = position;
        _since = now;
        _wasFull = false;
        MayHaveJumped = false;
    }

    /// <summary>Call this for each request that the player chose to wait with. Its buffer is at the same level each time.</summary>
    public void NoteUnhurried(TimeSpan asked, TimeSpan now)
    {
        _leastBuffer = TimeSpan.Max(_leastBuffer, asked - At(now));
        Set(asked - _leastBuffer + Lateness, now);
        _wasFull = true;
    }

    /// <summary>
    /// Call this for any other request. A player whose buffer was full, and that asks for more than it could have played since, may
    /// have jumped to the very end of that buffer.
    /// </summary>
    public void NoteHurried(TimeSpan asked, TimeSpan now)
    {
        if (_wasFull && asked - _leastBuffer > At(now) + StreamSchedule.Opening)
        {
            NoteJump(asked, now);
        }
    }

    /// <summary>Call this when the player may have moved to this position, with nothing left in its buffer.</summary>
    public void NoteJump(TimeSpan position, TimeSpan now)
    {
        Set(position, now);
        MayHaveJumped = true;
    }
}
