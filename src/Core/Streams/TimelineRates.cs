using System.Runtime.CompilerServices;
using Rondo.Core.Titles;

namespace Rondo.Core.Streams;

/// <summary>A track's bits a second, as RFC 8216 defines them, and its longest segment in whole seconds.</summary>
internal sealed record TrackRates(long Peak, long Average, int TargetDuration);

/// <summary>Measures tracks from their chunks.</summary>
internal static class TimelineRates
{
    /// <summary>RFC 8216 takes the peak over runs of segments that last between these multiples of the target duration.</summary>
    public const double LongestRun = 1.5;
    private const double ShortestRun = 0.5;

    /// <summary>Added before a duration is rounded, so that one which a playlist prints as a half rounds up.</summary>
    public const double RoundingSeconds = 1e-5;

    /// <summary>Keeps an average finite for a track of no length.</summary>
    private const double MinSeconds = 1e-3;

    private static readonly ConditionalWeakTable<Track, TrackRates> Measured = [];

    public static TrackRates Rates(this Track track) => Measured.GetValue(track, static track => Measure(track, BytesOf));

    /// <summary>The picture tracks, lowest first.</summary>
    public static Track[] Renditions(Timeline timeline) => [.. timeline.TracksOf(StrandKind.Video).OrderBy(track => track.Rates().Peak)];

    public static long SoundPeak(Timeline timeline) => timeline.TracksOf(StrandKind.Audio).Max(track => (long?)track.Rates().Peak) ?? 0;

    /// <summary>How many renditions, with their sound, peak within a bit rate. The lowest always counts.</summary>
    public static int CountWithin(Timeline timeline, long bitrate)
    {
        var sound = SoundPeak(timeline);
        return Math.Max(1, timeline.TracksOf(StrandKind.Video).Count(track => track.Rates().Peak + sound <= bitrate));
    }

    /// <summary>Drops the renditions that are not within a bit rate.</summary>
    public static Timeline Cap(Timeline timeline, long maxBitrate)
    {
        var dropped = Renditions(timeline).Skip(CountWithin(timeline, maxBitrate)).ToArray();
        return dropped.Length == 0 ? timeline : timeline with { Tracks = [.. timeline.Tracks.Except(dropped)] };
    }

    /// <summary>The peak is that of any run of segments lasting from half to one and a half target durations.</summary>
    [MethodImpl(Compiled.AtOnce)]
    public static TrackRates Measure(Track track, Func<Segment, double> bytesOf)
    {
        var skipped = track.First;
        var lengths = new double[track.Segments.Count - skipped];
        var sizes = new double[lengths.Length];
        for (var at = 0; at < lengths.Length; at++)
        {
            lengths[at] = track.DecodeDuration(skipped + at).TotalSeconds;
            sizes[at] = bytesOf(track.Segments[skipped + at]) * 8;
        }

        var target = Math.Max(1, (int)Math.Round(lengths.Max() + RoundingSeconds, MidpointRounding.AwayFromZero));
        var average = sizes.Sum() / Math.Max(MinSeconds, lengths.Sum());
        var peak = average;
        for (var first = 0; first < lengths.Length; first++)
        {
            var seconds = 0.0;
            var bits = 0.0;
            for (var last = first; last < lengths.Length && seconds + lengths[last] <= LongestRun * target; last++)
            {
                seconds += lengths[last];
                bits += sizes[last];
                if (seconds >= ShortestRun * target)
                {
                    peak = Math.Max(peak, bits / seconds);
                }
            }
        }

        return new((long)Math.Ceiling(peak), (long)Math.Ceiling(average), target);
    }

    /// <summary>A cut segment counts at its chunk's rate, as its exact size is known only once the chunk is read.</summary>
    private static double BytesOf(Segment segment) => segment.Skip + segment.Cut > TimeSpan.Zero
        ? segment.Chunk.Length * (segment.Duration / (segment.Duration + segment.Skip + segment.Cut))
        : segment.Chunk.Length;
}
