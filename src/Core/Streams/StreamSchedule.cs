using Rondo.Core.Admission;

namespace Rondo.Core.Streams;

/// <summary>One read of a schedule, and the nodes that could serve it.</summary>
internal readonly record struct ScheduledRead(PlannedRead Read, TimeSpan Start, string[] Holders);

/// <summary>When each chunk of a stream must have been read. Times count from the moment of admission.</summary>
/// <param name="Wide">Whether every track is reserved, rather than the largest of each kind.</param>
/// <param name="From">Where in the timeline the viewer starts.</param>
/// <param name="Skip">How far past <paramref name="From"/> play may really start: a player that seeks names only a chunk.</param>
/// <param name="Delay">How long the viewer is held before the first chunk.</param>
internal sealed record StreamSchedule(
    PlacedTimeline Placed, bool Wide = false, TimeSpan From = default, TimeSpan Skip = default, TimeSpan Delay = default)
{
    /// <summary>How long the opening chunks may take, after the delay.</summary>
    public static readonly TimeSpan Opening = TimeSpan.FromSeconds(1);

    /// <summary>
    /// How long before its play time a chunk is due: room for one late round, a second copy and the way to the player.
    /// </summary>
    public static readonly TimeSpan Lead = TimeSpan.FromSeconds(2);

    /// <summary>How far a viewer may fall behind the schedule before that counts as a pause.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    public IReadOnlyList<Lane> Lanes => Placed.Lanes(Wide);

    /// <summary>When the last chunk has played, for a viewer who keeps time.</summary>
    public TimeSpan End => Delay + Placed.Duration - From;

    public bool AllowsGang => From == TimeSpan.Zero && (Wide || !Placed.HasAlternatives);

    /// <summary>
    /// For a player that asks for a segment. It may be aiming at any moment of it, so this assumes one near its end.
    /// </summary>
    public static StreamSchedule Resuming(PlacedTimeline placed, Segment segment, int position) => position == 0
        ? new(placed)
        : new(placed, From: segment.Start, Skip: TimeSpan.Max(TimeSpan.Zero, segment.Duration - Opening));

    /// <summary>The deadline of the chunk that starts at this time of the timeline.</summary>
    public TimeSpan Due(TimeSpan start)
    {
        // The lead grows slowly, so that building it up is no burst of its own.
        var plays = start - From - Skip;
        var due = plays - TimeSpan.Min(Lead, TimeSpan.FromSeconds(0.5) + (plays / 10));
        return Delay + TimeSpan.Max(due, Opening);
    }

    public int StepOf(Track track, Segment segment)
    {
        var lanes = Lanes;
        var lane = 0;
        while (!lanes[lane].Tracks.Contains(track, ReferenceEqualityComparer.Instance))
        {
            lane++;
        }

        return (lanes[lane].PositionOf(segment) * lanes.Count) + lane;
    }

    /// <summary>The reads that are not yet past at this age, in order of deadline, with deadlines counted from then.</summary>
    public IEnumerable<ScheduledRead> Reads(TimeSpan age = default)
    {
        var lanes = Lanes;
        var next = lanes.Select(FirstPosition).ToArray();
        while (true)
        {
            var earliest = -1;
            for (var i = 0; i < next.Length; i++)
            {
                if (next[i] < lanes[i].Count && (earliest < 0 || lanes[i].Start(next[i]) < lanes[earliest].Start(next[earliest])))
                {
                    earliest = i;
                }
            }

            if (earliest < 0)
            {
                yield break;
            }

            var lane = lanes[earliest];
            var position = next[earliest]++;
            var due = Due(lane.Start(position)) - age;
            if (due >= TimeSpan.Zero)
            {
                var read = new PlannedRead((position * next.Length) + earliest, due, lane.Bytes(position), lane.Plays(position));
                yield return new(read, lane.Start(position), lane.Holders(position));
            }
        }
    }

    private int FirstPosition(Lane lane)
    {
        var position = lane.PositionAt(From);
        return lane.Start(position) + lane.Plays(position) > From ? position : position + 1;
    }
}
