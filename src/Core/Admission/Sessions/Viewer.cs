using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Admission.Sessions;

/// <summary>What an owner knows of one player, which is only what it has asked for and when.</summary>
internal sealed class Viewer(ViewerSession session, InterfaceLoad load, TimeSpan from, TimeSpan now)
{
    /// <summary>A player with a full buffer asks once a chunk; one that is silent this much longer has gone.</summary>
    private static readonly TimeSpan MaxSilence = TimeSpan.FromSeconds(15);

    /// <summary>How far ahead players fetch, as a rule.</summary>
    private static readonly TimeSpan MaxLead = TimeSpan.FromSeconds(60);

    private readonly Cursor _video = new() { Taken = from };
    private readonly Cursor _audio = new() { Taken = from };

    public ViewerSession Session => session;

    public InterfaceLoad Load => load;

    /// <summary>Null once the first chunk has been served.</summary>
    public TimeSpan? WaitingSince { get; set; } = now;

    public TimeSpan LastSeen { get; set; } = now;

    /// <summary>Whether it came from another owner, so that its first requests may be far ahead of the schedule.</summary>
    public bool Adopted { get; set; }

    /// <summary>How many of its requests are under way.</summary>
    public int Requests { get; set; }

    /// <summary>The furthest time of the timeline that it has asked for.</summary>
    public TimeSpan Reach { get; private set; } = from;

    public Cursor this[StrandKind kind] => kind == StrandKind.Video ? _video : _audio;

    /// <summary>Whether a request is ordinary play rather than a seek.</summary>
    /// <param name="position">Where the feed's schedule is now.</param>
    public bool Expects(Segment segment, TimeSpan position)
    {
        // Sound is often fetched far ahead of the picture, and would hide a jump of the picture. So each kind has its own reach.
        var cursor = this[segment.Strand.Kind];
        var reach = cursor.Track is null ? Reach : TimeSpan.Max(cursor.Reach, TimeSpan.Min(Reach, position));
        var allowance = Adopted && cursor.Track is null ? MaxLead : segment.Duration + StreamSchedule.Opening;
        return segment.End >= position - session.Lag - StreamSchedule.Grace && segment.Start <= reach + allowance;
    }

    public void Ask(int track, Segment segment, TimeSpan now)
    {
        var cursor = this[segment.Strand.Kind];
        cursor.Track = track;
        cursor.Taken = segment.End;
        cursor.Reach = TimeSpan.Max(cursor.Reach, segment.End);
        Reach = TimeSpan.Max(Reach, segment.End);
        LastSeen = now;
        Requests++;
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
    public bool HasLeft(PlacedTimeline placed, TimeSpan position, TimeSpan now) =>
        Requests == 0 && (position - session.Lag > Reach + StreamSchedule.Grace
            || now - LastSeen > MaxSilence + session.Lag + placed.LongestSegment);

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
    }
}
