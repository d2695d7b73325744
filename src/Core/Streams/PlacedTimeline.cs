using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>A timeline together with where its chunks lie. It never changes, so streams and threads may share it.</summary>
internal sealed class PlacedTimeline
{
    private readonly Lane[] _narrow;
    private readonly Lazy<Lane[]> _wide;
    private readonly StrandKind[] _kindsWithChoice;

    /// <param name="holdersOf">The nodes that can serve a segment, in the order to try them.</param>
    public PlacedTimeline(TimelineKey key, Timeline timeline, Func<Segment, string[]> holdersOf, double onTimeFraction = 1)
    {
        Key = key;
        Timeline = timeline;
        HoldersOf = holdersOf;
        OnTimeFraction = onTimeFraction;
        Duration = timeline.Duration;
        Titles = [.. timeline.Titles()];

        Ladder = Ladder.Of(timeline, key.Request.Floor);
        var timed = timeline.Tracks.Where((_, index) => IsReserved(index)).ToArray();

        // Only alternatives from the same objects lie on the same nodes.
        var groups = timed.GroupBy(track => (track.Kind, string.Join(' ', track.Titles().Select(title => title.Id))));
        _narrow = [.. groups.Select(group => new Lane([.. group], holdersOf))];
        LongestSegment = _narrow.Max(lane => lane.LongestSegment);
        HasAlternatives = _narrow.Length < timed.Length;
        HasPicture = timeline.TracksOf(StrandKind.Video).Any();
        _kindsWithChoice = [.. timed.CountBy(track => track.Kind).Where(kind => kind.Value > 1).Select(kind => kind.Key)];
        _wide = new(() => HasAlternatives ? [.. timed.Select(track => new Lane([track], holdersOf))] : _narrow);
        Nodes = [.. _narrow.SelectMany(lane => lane.Parts).SelectMany(part => part.Holders).Distinct()];
    }

    public TimelineKey Key { get; }

    public Timeline Timeline { get; }

    public Func<Segment, string[]> HoldersOf { get; }

    /// <summary>Differs between two nodes whose maps disagree on where its chunks lie.</summary>
    public ulong PlacementDigest { get; init; }

    public double OnTimeFraction { get; }

    public TimeSpan Duration { get; }

    public TimeSpan LongestSegment { get; }

    public IReadOnlyList<Title> Titles { get; }

    /// <summary>Set for a live title. Each of its steps makes a new timeline with the same key.</summary>
    public Growth? Growth => Titles[0].Growth;

    /// <summary>Where what exists of it ends.</summary>
    public TimeSpan Edge => Growth is { } growth ? Timeline.Tracks[0].Segments[growth.Recorded - 1].End : Duration;

    /// <summary>Whether a viewer has a choice among the tracks that are reserved.</summary>
    public bool HasAlternatives { get; }

    public bool HasPicture { get; }

    /// <summary>Null when no rendition is above the floor.</summary>
    public Ladder? Ladder { get; }

    /// <summary>Every node that holds a chunk of it.</summary>
    public IReadOnlyList<string> Nodes { get; }

    /// <summary>What the manager is told about it. This walks every chunk, once.</summary>
    public TimelineOutline Outline => field ??= TimelineOutline.Of(this);

    /// <summary>What a player needs to hold one chunk while it fetches the next, at the worst place.</summary>
    public long PlayerBufferBytes => _narrow.Sum(lane => LargestPair(WithHigherRenditions(lane)));

    /// <param name="wide">Whether every track is reserved, for a gang whose members each choose their own.</param>
    public IReadOnlyList<Lane> Lanes(bool wide) => wide ? _wide.Value : _narrow;

    /// <summary>Subtitles are one small read at a time of the player's choosing, so they are not scheduled.</summary>
    public bool IsReserved(int track) => Timeline.Tracks[track].Kind != StrandKind.Text && (Ladder?.StepOf(track) ?? 0) == 0;

    /// <summary>Whether more than one track of a kind is reserved.</summary>
    public bool HasChoiceOf(StrandKind kind) => Array.IndexOf(_kindsWithChoice, kind) >= 0;

    /// <summary>The track itself, or the floor if it is above that.</summary>
    public int ReservedTrackFor(int track) => Ladder?.StepOf(track) > 0 ? Ladder.TrackOf(0) : track;

    private static long LargestPair(Lane lane)
    {
        long largest = lane.Bytes(lane.First);
        for (var position = lane.First + 1; position < lane.Count; position++)
        {
            largest = Math.Max(largest, (long)lane.Bytes(position - 1) + lane.Bytes(position));
        }

        return largest;
    }

    private Lane WithHigherRenditions(Lane lane) =>
        Ladder is not null && lane.Kind == StrandKind.Video ? new([.. Timeline.TracksOf(StrandKind.Video)], HoldersOf) : lane;
}
