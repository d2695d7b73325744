using System.Runtime.CompilerServices;
using Rondo.Core.Admission;

namespace Rondo.Core.Streams;

/// <summary>One read of a schedule, and the nodes that could serve it.</summary>
internal readonly record struct ScheduledRead(PlannedRead Read, TimeSpan Start, string[] Holders);

/// <summary>When each chunk of a stream must have been read. Times count from the moment of admission.</summary>
/// <param name="Wide">Whether every track is reserved, rather than the largest of each kind.</param>
/// <param name="From">Where in the timeline the viewer starts.</param>
/// <param name="Skip">How far past <paramref name="From"/> play may really start: a player that seeks names only a chunk.</param>
/// <param name="Delay">How long the viewer is held before the first chunk.</param>
/// <param name="Rate">How many times faster than real time it is played.</param>
internal sealed record StreamSchedule(
    PlacedTimeline Placed, bool Wide = false, TimeSpan From = default, TimeSpan Skip = default, TimeSpan Delay = default, double Rate = 1)
{
    /// <summary>The lead grows by this share of the time played. It is small, so that building the lead is no burst of its own.</summary>
    public const double LeadGrowth = 0.1;

    /// <summary>How long the opening chunks may take, after the delay.</summary>
    public static readonly TimeSpan Opening = TimeSpan.FromSeconds(1);

    /// <summary>How long before its play time a chunk is due: room for one late round, a second copy and the way to the player.</summary>
    public static readonly TimeSpan Lead = TimeSpan.FromSeconds(2);

    /// <summary>How far a viewer may fall behind the schedule before that counts as a pause.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan FirstLead = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan FullLeadAfter = (Lead - FirstLead) / LeadGrowth;

    public IReadOnlyList<Lane> Lanes => Placed.Lanes(Wide);

    /// <summary>When the last chunk has played, for a viewer who keeps time.</summary>
    public TimeSpan End => Delay + ((Placed.Duration - From) / Rate);

    public bool AllowsGang => From == TimeSpan.Zero && (Wide || !Placed.HasAlternatives);

    /// <summary>For a player that asks for a segment. It may be aiming at any moment of it, so this assumes one near its end.</summary>
    public static StreamSchedule Resuming(PlacedTimeline placed, Segment segment, int position) =>
        new(placed, From: position == 0 ? TimeSpan.Zero : segment.Start, Skip: TimeSpan.Max(TimeSpan.Zero, segment.Duration - Opening));

    /// <summary>The deadline of the chunk that starts at this time of the timeline.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TimeSpan Due(TimeSpan start)
    {
        var plays = InRealTime(start - From - Skip);
        var lead = plays > FullLeadAfter ? Lead : TimeSpan.Min(Lead, FirstLead + (plays * LeadGrowth));
        return Delay + TimeSpan.Max(plays - lead, Opening);
    }

    /// <summary>The number by which a read of this segment refers to its booking.</summary>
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
    /// <param name="heldBy">Leaves out the chunks of which this node has no copy.</param>
    public IEnumerable<ScheduledRead> Reads(TimeSpan age = default, string? heldBy = null)
    {
        Lane[] lanes = [.. Lanes];
        var next = Array.ConvertAll(lanes, lane => NextHeld(lane, FirstPosition(lane), heldBy));
        for (var index = EarliestLane(lanes, next); index >= 0; index = EarliestLane(lanes, next))
        {
            var lane = lanes[index];
            var position = next[index];
            next[index] = NextHeld(lane, position + 1, heldBy);
            var due = Due(lane.Start(position)) - age;
            if (due >= TimeSpan.Zero)
            {
                var read = new PlannedRead((position * lanes.Length) + index, due, lane.Bytes(position), InRealTime(lane.Plays(position)));
                yield return new(read, lane.Start(position), lane.Holders(position));
            }
        }
    }

    /// <summary>Dividing a time goes through floating point, which would be much of the cost of booking a long title.</summary>
    public TimeSpan InRealTime(TimeSpan played) => Rate == 1 ? played : played / Rate;

    /// <summary>Of the first segment that is played.</summary>
    public int FirstPosition(Lane lane)
    {
        var position = lane.PositionAt(From);
        return lane.Start(position) + lane.Plays(position) > From ? position : position + 1;
    }

    /// <returns>The lane whose next segment starts first, or -1 when all have ended.</returns>
    private static int EarliestLane(Lane[] lanes, int[] next)
    {
        var earliest = -1;
        var earliestStart = TimeSpan.MaxValue;
        for (var index = 0; index < lanes.Length; index++)
        {
            if (next[index] < lanes[index].Count && lanes[index].Start(next[index]) < earliestStart)
            {
                earliest = index;
                earliestStart = lanes[index].Start(next[index]);
            }
        }

        return earliest;
    }

    private static int NextHeld(Lane lane, int position, string? node)
    {
        // Long runs of chunks share their holders, so those that were just passed over are not searched again.
        string[]? passed = null;
        while (node is not null && position < lane.Count && (lane.Holders(position) == passed || !lane.Holders(position).Contains(node)))
        {
            passed = lane.Holders(position);
            position++;
        }

        return position;
    }
}
