using Rondo.Core.Admission.Players;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Admission.Sessions;

/// <summary>One session on its owner: what the player has asked for, and when.</summary>
internal sealed class Viewer(ViewerSession session, InterfaceLoad load, TimeSpan from, TimeSpan now)
{
    /// <summary>A player that has not asked for its first chunk within this time has gone.</summary>
    private static readonly TimeSpan MaxFirstSilence = TimeSpan.FromSeconds(15);

    /// <summary>How far ahead players fetch, as a rule.</summary>
    private static readonly TimeSpan MaxLead = TimeSpan.FromSeconds(60);

    private Cursor _video = new() { Taken = from };
    private Cursor _audio = new() { Taken = from };

    /// <summary>How far ahead of the schedule it asked when its buffer was first full.</summary>
    private TimeSpan? _usualLead;

    /// <summary>Raised when another session has taken over from this one, with a new schedule.</summary>
    public event Action? Continued;

    public ViewerSession Session => session;

    public InterfaceLoad Load => load;

    public PlayerProfile Profile { get; init; } = new();

    /// <summary>Null once the first chunk has been served.</summary>
    public TimeSpan? WaitingSince { get; set; } = now;

    public TimeSpan LastSeen { get; private set; } = now;

    /// <summary>Whether it came from another owner, so that its first requests may be far ahead of the schedule.</summary>
    public bool Adopted { get; set; }

    /// <summary>How many of its requests are under way.</summary>
    public int Requests { get; private set; }

    /// <summary>The furthest time of the timeline that it has asked for.</summary>
    public TimeSpan Reach { get; private set; } = from;

    /// <summary>How far it has gained on its schedule, by playing faster or by jumping ahead within its buffer.</summary>
    public TimeSpan Drift { get; private set; }

    /// <summary>Where the first chunk starts that it has yet to get, of picture or of sound.</summary>
    public TimeSpan NextNeeded => (_video.Track, _audio.Track) switch
    {
        (not null, null) => _video.NextNeeded,
        (null, not null) => _audio.NextNeeded,
        _ => TimeSpan.Min(_video.NextNeeded, _audio.NextNeeded),
    };

    public bool HasAsked => _video.Track is not null || _audio.Track is not null;

    public Cursor this[StrandKind kind] => kind == StrandKind.Video ? _video : _audio;

    /// <summary>Goes on from where the same player's last session had got to.</summary>
    public void Continue(Viewer earlier)
    {
        _video = earlier._video;
        _audio = earlier._audio;
        Reach = earlier.Reach;
        WaitingSince = null;
        earlier.Continued?.Invoke();
    }

    /// <summary>Where it is if it keeps time.</summary>
    public TimeSpan PositionIn(Feed feed, TimeSpan now) => feed.PositionAt(now - session.Lag);

    /// <summary>Unless it has paused, it has played all that comes before this.</summary>
    public TimeSpan EarliestIn(Feed feed, TimeSpan now) => PositionIn(feed, now - StreamSchedule.Grace);

    /// <summary>Whether a request is ordinary play, rather than a seek or the end of a pause.</summary>
    public bool Expects(Segment segment, Feed feed, TimeSpan now)
    {
        // What was read for it has been dropped, and a second read would not be booked.
        if (HasAsked && HasPaused(feed, now))
        {
            return false;
        }

        // Sound is often fetched far ahead of the picture, and would hide a jump of the picture. So each kind has its own reach.
        var cursor = this[segment.Strand.Kind];
        var reach = cursor.Track is null ? Reach : TimeSpan.Max(cursor.Reach, TimeSpan.Min(Reach, feed.PositionAt(now)));
        var allowance = Adopted && cursor.Track is null ? MaxLead : segment.Duration + StreamSchedule.Opening;
        return segment.End >= EarliestIn(feed, now) && segment.Start <= reach + allowance;
    }

    /// <param name="track">A track that is reserved. For a rendition above the floor, it is the floor.</param>
    public void Ask(int track, Segment segment, TimeSpan now)
    {
        var cursor = this[segment.Strand.Kind];
        cursor.Track = track;
        cursor.Taken = segment.End;
        cursor.Awaited = segment.Start;
        cursor.Reach = TimeSpan.Max(cursor.Reach, segment.End);
        Reach = TimeSpan.Max(Reach, segment.End);
        LastSeen = now;
        Requests++;
    }

    /// <summary>Call this when a request has ended, in any way.</summary>
    public void EndRequest(Segment segment, TimeSpan now)
    {
        this[segment.Strand.Kind].Awaited = null;
        LastSeen = now;
        Requests--;
    }

    /// <summary>Call this for each request that the player chose to wait with.</summary>
    public void NoteUnhurried(Segment segment, Feed feed, TimeSpan now)
    {
        var lead = segment.Start - PositionIn(feed, now);
        _usualLead ??= lead;
        Drift = lead - _usualLead.Value;
    }

    /// <summary>Call this when a request has ended with no chunk. The player will ask again, and must still have its session.</summary>
    public void Unask(Segment segment)
    {
        var cursor = this[segment.Strand.Kind];
        if (cursor.Taken == segment.End)
        {
            cursor.Taken = segment.Start;
        }
    }

    /// <summary>A viewer who plays on must have asked for each chunk by its time, so one who has not has paused.</summary>
    public bool HasPaused(Feed feed, TimeSpan now) => Requests == 0 && EarliestIn(feed, now) > Reach;

    /// <param name="claimTimeout">How long a player that has played may be silent. It may be paused, or fetch in bursts.</param>
    public bool HasLeft(Feed feed, TimeSpan claimTimeout, TimeSpan now)
    {
        var silence = Requests == 0 ? now - LastSeen : TimeSpan.Zero;
        var longestSegment = feed.Schedule.Placed.LongestSegment;
        return HasAsked
            ? silence > claimTimeout + session.Lag + longestSegment
            : HasPaused(feed, now) || silence > MaxFirstSilence + session.Lag + longestSegment;
    }

    /// <summary>Whether it has been sent the last chunk of both picture and sound.</summary>
    public bool HasFinished(PlacedTimeline placed)
    {
        var lanes = placed.Lanes(wide: false);
        for (var lane = 0; lane < lanes.Count; lane++)
        {
            var cursor = this[lanes[lane].Kind];
            if (cursor.Track is not { } track || cursor.Taken < placed.Timeline.Tracks[track].Segments[^1].End)
            {
                return false;
            }
        }

        return Requests == 0;
    }

    /// <summary>The track of one kind that the player last read, and how far.</summary>
    internal sealed class Cursor
    {
        public int? Track { get; set; }

        /// <summary>The furthest time that it has asked for.</summary>
        public TimeSpan Reach { get; set; }

        public TimeSpan Taken { get; set; }

        /// <summary>The start of the chunk that it is waiting for; null when it waits for none.</summary>
        public TimeSpan? Awaited { get; set; }

        public TimeSpan NextNeeded => Awaited ?? Taken;

        /// <summary>Whether it is likely to take the next chunks of this track, so that they are worth reading further ahead.</summary>
        public bool Prefetches { get; set; }
    }
}
