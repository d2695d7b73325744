using System.Runtime.CompilerServices;
using System.Text;
using Rondo.Core;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using static System.Globalization.CultureInfo;

namespace Rondo.Packaging.Playlists;

/// <summary>Writes a track's media playlist (RFC 8216).</summary>
internal static class HlsPlaylist
{
    /// <summary>The lowest version that allows EXT-X-MAP in an ordinary playlist.</summary>
    public const string Header = "#EXTM3U\n#EXT-X-VERSION:6\n";

    // About how long a playlist is, so that its buffer seldom grows.
    private const int HeaderCharacters = 256;
    private const int CharactersPerSegment = 32;

    /// <summary>For a stored title any date would do.</summary>
    private static readonly DateTime Epoch = new(2000, 1, 1, 12, 0, 0, DateTimeKind.Utc);

    /// <summary>Makes a date round to the nearest millisecond when it is written.</summary>
    private static readonly TimeSpan Rounding = TimeSpan.FromMilliseconds(0.5);

    [MethodImpl(Compiled.AtOnce)]
    public static string Write(Timeline timeline, Track track, Presentation options, bool keyframesOnly)
    {
        var last = LastDuration(timeline, track);

        // All playlists of picture and sound must have the same target duration.
        var target = timeline.Tracks.Where(other => other.Kind != StrandKind.Text).Append(track).Max(other => Math.Max(
            other.Rates().TargetDuration, (int)Math.Round(LastDuration(timeline, other).TotalSeconds + TimelineRates.RoundingSeconds)));
        var listing = new Listing(timeline, track, options.Airing);
        var text = new StringBuilder(Header, HeaderCharacters + ((int)(listing.End - listing.First) * CharactersPerSegment));
        text.Append(InvariantCulture, $"#EXT-X-TARGETDURATION:{target}\n#EXT-X-MEDIA-SEQUENCE:{listing.First}\n");
        text.Append(options.Airing is null
            ? "#EXT-X-PLAYLIST-TYPE:VOD\n"
            : $"#EXT-X-DISCONTINUITY-SEQUENCE:{listing.Runs().First().Period}\n");
        text.Append(keyframesOnly ? "#EXT-X-I-FRAMES-ONLY\n" : "");
        var (prefix, suffix) = (keyframesOnly ? Presenter.KeyframePrefix : "", Presenter.SegmentSuffix(track));
        foreach (var run in listing.Runs())
        {
            BeginPeriod(text, timeline, run, options);
            for (var number = run.Start; number < run.End; number++)
            {
                AppendDuration(text, listing.IsWhole && number + 1 == listing.End ? last : listing.DecodeDuration(number));
                text.Append(prefix).Append(number).Append(suffix).Append('\n');
            }
        }

        return text.Append(listing.IsWhole ? "#EXT-X-ENDLIST\n" : "").ToString();
    }

    private static TimeSpan LastDuration(Timeline timeline, Track track) => track.Segments[^1].Duration + Overhang(timeline, track);

    /// <summary>Six decimals, in whole numbers: formatting fractions would be the largest cost of opening a long title.</summary>
    private static void AppendDuration(StringBuilder text, TimeSpan duration)
    {
        var microseconds = (Math.Max(0, duration.Ticks) + (TimeSpan.TicksPerMicrosecond / 2)) / TimeSpan.TicksPerMicrosecond;
        var (seconds, rest) = Math.DivRem(microseconds, TimeSpan.MicrosecondsPerSecond);
        text.Append(InvariantCulture, $"#EXTINF:{seconds}.{rest:D6},\n");
    }

    /// <summary>
    /// What to add to the last duration. Shaka Player trims all playlists to the shortest before it lines them up by
    /// date, and never reaches the end unless the shortest is also the one that starts first.
    /// </summary>
    private static TimeSpan Overhang(Timeline timeline, Track track)
    {
        static TimeSpan Length(Track track) =>
            track.Segments[^1].DecodeStart + track.Segments[^1].Duration - track.Segments[0].DecodeStart;

        var earlier = timeline.Tracks.Where(other =>
            other.Kind != track.Kind && other.Kind != StrandKind.Text
            && other.Segments[0].DecodeStart < track.Segments[0].DecodeStart);
        return earlier.Append(track).Max(Length) - Length(track);
    }

    private static void BeginPeriod(StringBuilder text, Timeline timeline, ListedRun run, Presentation options)
    {
        var track = run.Track;

        // A key covers every map after it, and init segments are served clear, so the key follows the map.
        if (run.Start > run.Listing.First)
        {
            text.Append("#EXT-X-DISCONTINUITY\n").Append(options.Encrypted ? "#EXT-X-KEY:METHOD=NONE\n" : "");
        }

        if (track.Kind != StrandKind.Text)
        {
            text.Append(InvariantCulture, $"#EXT-X-MAP:URI=\"{run.InitFile}\"\n");
        }

        if (options.Encrypted)
        {
            text.Append($"#EXT-X-KEY:METHOD=AES-128,URI=\"../{Presenter.KeyFile}\"\n");
        }

        // A date is the only way to say that tracks start apart. Without it Shaka Player lines up their first decode times,
        // which puts a picture with B-frames behind its sound. Cues carry their own times, so text goes with the first track.
        var dated = track.Kind == StrandKind.Text && run.Start == 0 ? timeline.Tracks[0].Segments[0] : run.Listing[run.Start];
        var date = (options.Airing?.Began.UtcDateTime ?? Epoch) + dated.DecodeStart + Rounding;
        text.Append(InvariantCulture, $"#EXT-X-PROGRAM-DATE-TIME:{date:yyyy-MM-dd'T'HH:mm:ss.fff'Z'}\n");
    }
}
