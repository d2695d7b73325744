using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>
/// A stream's floor, which is the best rendition that is reserved, and the renditions above it. Step 0 is the floor. Any step's chunk
/// can be played in place of a higher step's.
/// </summary>
internal sealed class Ladder
{
    /// <summary>The start of a codec string, such as "avc1", which leaves out the profile and the level.</summary>
    private const int CodecFamilyLength = 4;

    private readonly int[] _tracks;
    private readonly TrackRates[] _rates;
    private readonly long _soundPeak;

    private Ladder(Timeline timeline, Track[] steps)
    {
        _tracks = Array.ConvertAll(steps, step => timeline.Tracks.Index().First(track => ReferenceEquals(track.Item, step)).Index);
        _rates = Array.ConvertAll(steps, step => step.Rates());
        _soundPeak = TimelineRates.SoundPeak(timeline);
    }

    public int TopStep => _tracks.Length - 1;

    /// <summary>Null when every rendition must be reserved: none is above the floor, or they cannot replace each other.</summary>
    /// <param name="floorBitrate">As in <see cref="PlaybackRequest.Floor"/>.</param>
    public static Ladder? Of(Timeline timeline, long? floorBitrate)
    {
        if (floorBitrate is not { } bitrate || timeline.TracksOf(StrandKind.Video).Count() < 2)
        {
            return null;
        }

        var ascending = TimelineRates.Renditions(timeline);
        var steps = ascending[(TimelineRates.CountWithin(timeline, bitrate) - 1)..];
        var interchangeable = steps.Skip(1).All(step => CanReplace(steps[0], step));
        return steps.Length > 1 && interchangeable ? new(timeline, steps) : null;
    }

    /// <summary>The step's position among the timeline's tracks.</summary>
    public int TrackOf(int step) => _tracks[step];

    /// <summary>0 for every track that is not above the floor.</summary>
    public int StepOf(int track) => Math.Max(0, Array.IndexOf(_tracks, track));

    /// <summary>The mean bytes a second of the step's picture.</summary>
    public double RateOf(int step) => _rates[step].Average / 8.0;

    /// <summary>The bits a second that playlists give for the step with its sound.</summary>
    public long BandwidthOf(int step) => _rates[step].Peak + _soundPeak;

    private static bool CanReplace(Track one, Track other) =>
        one.Segments.Count == other.Segments.Count && one.Playable.Zip(other.Playable).All(pair => CanReplace(pair.First, pair.Second));

    /// <summary>Chunks of one title with the same index also lie on the same nodes, so a replacement moves no load.</summary>
    private static bool CanReplace(Segment one, Segment other) =>
        ReferenceEquals(one.Title, other.Title)
        && one.Id.Index == other.Id.Index
        && one.Start == other.Start
        && one.Strand.Timescale == other.Strand.Timescale
        && string.CompareOrdinal(one.Strand.Codec, 0, other.Strand.Codec, 0, CodecFamilyLength) == 0;
}
