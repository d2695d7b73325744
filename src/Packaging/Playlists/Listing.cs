using Rondo.Core.Streams;

namespace Rondo.Packaging.Playlists;

/// <summary>The segments of a track that a playlist lists, by number. A channel's numbers and times count on through its laps.</summary>
internal sealed class Listing
{
    private readonly TimeSpan _lap;
    private readonly IReadOnlyList<Range> _periods;

    /// <param name="airing">Null to list all of the track.</param>
    public Listing(Timeline timeline, Track track, Airing? airing)
    {
        Track = track;
        (First, End) = airing?.Listed(timeline, track) ?? (0, track.Segments.Count);
        IsWhole = airing?.HasEnded != false;
        _lap = timeline.Duration;
        _periods = TrackFacts.Of(track).Periods;
    }

    public Track Track { get; }

    public long First { get; }

    /// <summary>The number after the last.</summary>
    public long End { get; }

    /// <summary>Whether nothing will follow.</summary>
    public bool IsWhole { get; }

    public Segment this[long number]
    {
        get
        {
            var (laps, position) = Math.DivRem(number, Track.Segments.Count);
            var segment = Track.Segments[(int)position];
            return laps == 0 ? segment : segment with { Start = segment.Start + TimeSpan.FromTicks(laps * _lap.Ticks) };
        }
    }

    /// <summary>From a segment's first decode time to the next one's. HLS players place segments by these.</summary>
    public TimeSpan DecodeDuration(long number) => this[number + 1].DecodeStart - this[number].DecodeStart;

    /// <summary>The listed part of each period. A timeline of one period stays in it from lap to lap.</summary>
    public IEnumerable<ListedRun> Runs()
    {
        if (_periods.Count == 1)
        {
            yield return new(this, Track.Segments[0].Period, Opening: 0, First, End);
            yield break;
        }

        var count = Track.Segments.Count;
        for (var lap = First / count; lap * count < End; lap++)
        {
            foreach (var period in _periods)
            {
                var opening = (lap * count) + period.Start.Value;
                var (first, end) = (Math.Max(First, opening), Math.Min(End, (lap * count) + period.End.Value));
                if (first < end)
                {
                    var number = (lap * (Track.Segments[^1].Period + 1)) + Track.Segments[period.Start.Value].Period;
                    yield return new(this, number, opening, first, end);
                }
            }
        }
    }
}

/// <summary>The listed segments of one track in one period.</summary>
/// <param name="Opening">The number of the period's first segment, which may have left the list.</param>
internal sealed record ListedRun(Listing Listing, long Period, long Opening, long Start, long End)
{
    public Track Track => Listing.Track;

    public Segment First => Listing[Opening];

    public string InitFile => Presenter.InitFile((int)(Opening % Track.Segments.Count));
}
