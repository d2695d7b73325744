using System.Runtime.CompilerServices;
using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

internal readonly record struct TitleSize(ObjectVersion Id, long Bytes);

/// <param name="MeanRate">Bytes a second that the node sends while all nodes are up; 0 if it holds only further copies.</param>
internal readonly record struct Sender(string Node, long MeanRate);

/// <summary>
/// All that the manager needs to know about a timeline. It has no entry for each chunk, so the manager's work and memory do
/// not grow with the length of a title.
/// </summary>
internal sealed record TimelineOutline
{
    public required TimelineKey Key { get; init; }

    public required IReadOnlyList<TitleSize> Titles { get; init; }

    /// <summary>Every node that holds a chunk.</summary>
    public required IReadOnlyList<Sender> Senders { get; init; }

    /// <summary>The bytes a second at which any chunk, sent after the one before it was due, arrives in time.</summary>
    public required long PeakRate { get; init; }

    /// <summary>The most tracks that any lane offers. Reserving all of them costs at most this many times as much.</summary>
    public required int MaxAlternatives { get; init; }

    public required TimeSpan LongestSegment { get; init; }

    public required int Speed { get; init; }

    public required ulong PlacementDigest { get; init; }

    public bool IsLive { get; init; }

    public bool HasAlternatives => MaxAlternatives > 1;

    public static TimelineOutline Of(PlacedTimeline placed)
    {
        var lanes = placed.Lanes(wide: false);
        return new()
        {
            Key = placed.Key,
            Titles = [.. placed.Titles.Select(title => new TitleSize(title.Id, title.Bytes))],
            Senders = SendersOf(placed),
            PeakRate = (long)Math.Ceiling(lanes.Sum(PeakRateOf)),
            MaxAlternatives = lanes.Max(lane => lane.Tracks.Count),
            LongestSegment = placed.LongestSegment,
            Speed = placed.Timeline.Speed,
            PlacementDigest = placed.PlacementDigest,
            IsLive = placed.Growth is not null,
        };
    }

    private static Sender[] SendersOf(PlacedTimeline placed)
    {
        var bytes = placed.Nodes.ToDictionary(node => node, _ => 0L);
        foreach (var part in placed.Lanes(wide: false).SelectMany(lane => lane.Parts))
        {
            if (part.Holders is [var first, ..])
            {
                bytes[first] += part.Bytes;
            }
        }

        var track = placed.Timeline.Tracks[0];
        var seconds = Math.Max(1, (placed.Duration - track.Segments[track.First].Start).TotalSeconds);
        return [.. bytes.Select(pair => new Sender(pair.Key, (long)(pair.Value / seconds)))];
    }

    [MethodImpl(Compiled.AtOnce)]
    private static double PeakRateOf(Lane lane)
    {
        var peak = 0.0;
        for (var position = lane.First + 1; position < lane.Count; position++)
        {
            // Deadlines are closest together while a stream builds up its lead.
            var gap = TimeSpan.Max(lane.Start(position) - lane.Start(position - 1), Segment.Shortest);
            peak = Math.Max(peak, lane.Bytes(position) / (gap.TotalSeconds * (1 - StreamSchedule.LeadGrowth)));
        }

        return peak;
    }
}
