using Rondo.Core.Admission;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Viewers;

/// <summary>One viewer on its owner: what the player has asked for, and when. It outlasts seeks and moves between feeds.</summary>
internal sealed class Viewer(ViewerSession session)
{
    private const int RememberedAnswers = 16;

    /// <summary>A player that has not asked for its first chunk within this time has gone.</summary>
    private static readonly TimeSpan MaxFirstSilence = TimeSpan.FromSeconds(15);

    /// <summary>A player is silent when its next request is this late.</summary>
    private static readonly TimeSpan Overdue = TimeSpan.FromSeconds(2);

    private readonly Queue<(int Asked, int Position, int Served)> _answers = new();
    private Cursor _video = new();
    private Cursor _audio = new();

    /// <summary>Whether it came from another owner, so that its first requests may be far ahead of the schedule.</summary>
    private bool _adopted;

    public ViewerSession Session { get; set; } = session;

    public InterfaceLoad Load { get; set; }

    public Pace Pace { get; } = new();

    public QualityGrant Quality { get; } = new();

    public Presence Presence { get; set; }

    /// <summary>Null once the first chunk after a start or a seek has been served.</summary>
    public TimeSpan? WaitingSince { get; set; }

    /// <summary>The same, but null for one who came from another owner and so is playing already.</summary>
    public TimeSpan? StartingSince => _adopted ? null : WaitingSince;

    /// <summary>The manager is not asked to change its schedule again before this time.</summary>
    public TimeSpan MayRetimeAt { get; set; }

    /// <summary>Whether its speed has gone into the manager's statistic.</summary>
    public bool IsCounted { get; set; }

    /// <summary>The furthest time of the timeline that it has asked for.</summary>
    public TimeSpan Reach { get; private set; }

    /// <summary>Where the first chunk starts that it has yet to get, of picture or of sound.</summary>
    public TimeSpan NextNeeded => (_video.Track, _audio.Track) switch
    {
        (not null, null) => _video.NextNeeded,
        (null, not null) => _audio.NextNeeded,
        _ => TimeSpan.Min(_video.NextNeeded, _audio.NextNeeded),
    };

    public bool HasAsked => _video.Track is not null || _audio.Track is not null;

    private TimeSpan LastSeen { get; set; }

    /// <summary>How many of its requests are under way.</summary>
    private int Requests { get; set; }

    public Cursor this[StrandKind kind] => kind == StrandKind.Video ? _video : _audio;

    /// <summary>Puts it at the start of a schedule or, if it comes from another owner, somewhere along it.</summary>
    public void Begin(Feed feed, TimeSpan now)
    {
        var position = PositionIn(feed, now);
        _adopted = position > feed.Schedule.From + StreamSchedule.Opening;
        Reach = _adopted ? position : feed.Schedule.From;
        _video = new() { Taken = Reach, Allowance = _video.Allowance };
        _audio = new() { Taken = Reach, Allowance = _audio.Allowance };
        WaitingSince = now;
        LastSeen = now;
        Pace.Begin(Reach + feed.Schedule.Skip, feed.Schedule.Rate, _adopted ? now : null);
    }

    /// <summary>Where it is if it keeps time.</summary>
    public TimeSpan PositionIn(Feed feed, TimeSpan now) => feed.PositionAt(now - Session.Lag);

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
        var allowance = _adopted && cursor.Track is null ? SilentViewers.Horizon : segment.Duration + StreamSchedule.Opening;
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
        var cursor = this[segment.Strand.Kind];
        cursor.Awaited = cursor.Awaited == segment.Start ? null : cursor.Awaited;
        LastSeen = now;
        Requests--;
    }

    /// <summary>The track that last answered a request for this chunk, if that was lately.</summary>
    public int? AnswerTo(ChunkAsk ask) => _answers
        .Where(answer => answer.Asked == ask.Track && answer.Position == ask.Position)
        .Select(answer => (int?)answer.Served)
        .LastOrDefault();

    public void RememberAnswer(ChunkAsk ask, int served)
    {
        _answers.Enqueue((ask.Track, ask.Position, served));
        if (_answers.Count > RememberedAnswers)
        {
            _answers.Dequeue();
        }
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

    /// <summary>A player that is seen to have stopped is silent at once. Any other may only be playing a chunk.</summary>
    public bool IsSilent(Feed feed, TimeSpan now) => HasAsked
        && SilenceAt(now) - Overdue > (Presence is Presence.Closed or Presence.Paused ? default : feed.Schedule.Placed.LongestSegment);

    /// <param name="longestSilence">For a player that has played. It may be paused, or fetch in bursts.</param>
    public bool HasLeft(Feed feed, TimeSpan longestSilence, TimeSpan now) =>
        SilenceAt(now) > (HasAsked ? longestSilence : MaxFirstSilence) + Session.Lag + feed.Schedule.Placed.LongestSegment
        || (!HasAsked && HasPaused(feed, now));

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

    private TimeSpan SilenceAt(TimeSpan now) => Requests == 0 ? now - LastSeen : TimeSpan.Zero;

    /// <summary>The track of one kind that the player last read, and how far.</summary>
    internal sealed class Cursor
    {
        public int? Track { get; set; }

        public FetchAllowance Allowance { get; init; } = new();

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
