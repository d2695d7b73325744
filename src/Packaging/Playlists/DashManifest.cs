using System.Globalization;
using System.Xml.Linq;
using Rondo.Core;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Previews;
using Rondo.Packaging.Tracks;

namespace Rondo.Packaging.Playlists;

/// <summary>Writes a DASH manifest over the same segments that HLS serves.</summary>
internal static class DashManifest
{
    // Stream access point types: a closed group of pictures, and an open one whose leading frames need the segment before.
    private const int ClosedGop = 1;
    private const int OpenGop = 3;

    private static readonly XNamespace Mpd = "urn:mpeg:dash:schema:mpd:2011";

    public static string Write(Timeline timeline, TrackMenu menu, string prefix, Presentation options)
    {
        // What has ended is a static manifest, and that lists everything.
        var airing = options.Airing is { HasEnded: false } ? options.Airing : null;
        var runs = timeline.Tracks.Where(options.Offers).SelectMany(track => new Listing(timeline, track, airing).Runs()).ToArray();

        // Shaka ends a stream that was live only if each track's last segment, as it first saw that, reaches the end.
        var duration = options.Airing is null
            ? timeline.Duration
            : timeline.Tracks.Where(options.Offers).Min(track => StoredEnd(track.Segments[^1])) - Segment.Shortest;

        // On the air, a period is listed only while each of its tracks has a segment there.
        var periods = runs.GroupBy(run => run.Period)
            .Where(period => airing is null || period.Count() == timeline.Tracks.Count(options.Offers))
            .OrderBy(period => period.Key)
            .ToArray();
        TimeSpan[] starts =
        [
            .. periods.Select(period => period.First().Opening == 0 && period == periods[0] ? TimeSpan.Zero : period.Min(StartOf)),
            duration,
        ];

        // The measured peak is over runs of up to one and a half target durations, so this much buffer sustains it.
        var target = runs.Where(run => run.Track.Kind != StrandKind.Text).Max(run => run.Track.Rates().TargetDuration);
        var buffer = TimelineRates.LongestRun * target;
        var manifest = Element(
            "MPD",
            [
                ("type", airing is null ? "static" : "dynamic"), ("profiles", "urn:mpeg:dash:profile:isoff-live:2011"),
                .. airing is null ? [("mediaPresentationDuration", Time(duration))] : OnAir(airing, options.Now, target),
                ("minBufferTime", Time(TimeSpan.FromSeconds(buffer))),
            ],
            periods.Select((period, index) => Element(
                "Period",
                [
                    ("id", period.Key), ("start", Time(starts[index])),
                    ("duration", airing is not null && period == periods[^1] ? null : Time(starts[index + 1] - starts[index])),
                ],
                AdaptationSets(period, menu, starts[index], timeline.Origin, prefix),
                options.Thumbnails is { } thumbnails ? PreviewTracks.Tiles(thumbnails, id: timeline.Tracks.Count, prefix) : null)),
            airing is null ? null : Element("UTCTiming", [("schemeIdUri", "urn:mpeg:dash:utc:direct:2014"), ("value", Date(options.Now))]));
        return $"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{manifest}\n";

        static TimeSpan StartOf(ListedRun run) => run.First.Start;
        static TimeSpan StoredEnd(Segment segment) => segment.End + TimeSpan.Min(segment.Cut, TimeSpan.Zero);
    }

    private static (string, object?)[] OnAir(Airing airing, DateTimeOffset now, int target) =>
    [
        ("availabilityStartTime", Date(airing.Epoch)), ("publishTime", Date(now)),
        ("minimumUpdatePeriod", Time(TimeSpan.FromSeconds(target / 2.0))), ("timeShiftBufferDepth", Time(airing.Window)),
        ("suggestedPresentationDelay", Time(TimeSpan.FromSeconds(Airing.SegmentsBehind * target))),
    ];

    /// <summary>Renditions share a set; every other track is a choice of its own. Simple players take the first, so AAC leads.</summary>
    private static IEnumerable<XElement> AdaptationSets(
        IEnumerable<ListedRun> period, TrackMenu menu, TimeSpan start, TimeSpan origin, string prefix)
    {
        var choices = menu.Sounds.Concat(menu.Subtitles)
            .SelectMany(item =>
                item.Tracks.Select(track => (Item: (MenuItem?)item, Runs: period.Where(run => run.Track.Name == track.Name).ToArray())))
            .Prepend((Item: null, Runs: [.. period.Where(run => run.Track.Kind == StrandKind.Video)]))
            .Where(set => set.Runs.Length > 0)
            .OrderBy(set => set.Runs[0].Track.Kind)
            .ThenBy(set => !set.Runs[0].First.Strand.IsAac);
        foreach (var (id, (item, runs)) in choices.Index())
        {
            var kind = runs[0].Track.Kind;
            var accessPoint = runs.All(run => run.First.Strand.Independent) ? ClosedGop : OpenGop;
            yield return Element(
                "AdaptationSet",
                [
                    ("id", id), ("contentType", kind.ToString().ToLowerInvariant()), ("mimeType", Presenter.ContentTypeOf(kind)),
                    ("lang", item?.Language is { Length: > 0 } language ? TrackFacts.Printable(language) : null),
                    ("par", item is null ? DashDescriptors.Shape(runs.Select(run => run.First.Strand)) : null),
                    ("segmentAlignment", kind == StrandKind.Text ? null : true),
                    ("startWithSAP", kind == StrandKind.Text ? null : accessPoint),
                ],
                item is null ? DashDescriptors.OfPicture([.. runs.Select(run => run.First.Strand)], menu) : DashDescriptors.Of(item),
                runs.Select(run => Representation(run, start, origin, $"{prefix}{run.Track.Name}/")));
        }
    }

    private static XElement Representation(ListedRun run, TimeSpan start, TimeSpan origin, string folder)
    {
        var strand = run.First.Strand;
        (string, object?)[] common = [("id", run.Track.Name), ("bandwidth", Math.Max(1, run.Track.Rates().Peak))];
        return strand.Kind switch
        {
            StrandKind.Video => Element(
                "Representation",
                [
                    .. common, ("codecs", strand.Codec),
                    ("width", strand.Width), ("height", strand.Height), ("sar", DashDescriptors.PixelShape(strand)),
                    ("frameRate", FrameRate(strand)),
                ],
                Template(run, start, origin, folder)),
            StrandKind.Audio => Element(
                "Representation",
                [.. common, ("codecs", strand.Codec), ("audioSamplingRate", strand.SampleRate)],
                Element(
                    "AudioChannelConfiguration",
                    [("schemeIdUri", "urn:mpeg:dash:23003:3:audio_channel_configuration:2011"), ("value", strand.Channels)]),
                Template(run, start, origin, folder)),

            // Every player takes subtitles as one file. Cues count from the timeline's start, so later periods need an offset.
            _ when start == TimeSpan.Zero =>
                Element(
                    "Representation", common, Element("BaseURL", [], $"{folder}{run.Start}{Presenter.SegmentSuffix(run.Track)}")),
            _ => Element("Representation", common, Template(run, start, TimeSpan.Zero, folder)),
        };
    }

    private static XElement Template(ListedRun run, TimeSpan start, TimeSpan origin, string folder) => Element(
        "SegmentTemplate",
        [
            ("timescale", run.First.Strand.Timescale), ("presentationTimeOffset", run.First.Strand.ToTicks(origin + start)),
            ("startNumber", run.Start), ("media", $"{folder}$Number${Presenter.SegmentSuffix(run.Track)}"),
            ("initialization", run.Track.Kind == StrandKind.Text ? null : folder + run.InitFile),
        ],
        Element("SegmentTimeline", [], TimelineEntries(run, origin)));

    /// <summary>One S element for each series of segments of equal duration.</summary>
    private static IEnumerable<XElement> TimelineEntries(ListedRun run, TimeSpan origin)
    {
        var strand = run.First.Strand;
        var segments = run.Listing;
        long Ticks(long position) =>
            strand.ToTicks(origin + (position < run.End ? segments[position].Start : segments[position - 1].End));

        var position = run.Start;
        while (position < run.End)
        {
            var first = position;
            var duration = Ticks(position + 1) - Ticks(position);
            do
            {
                position++;
            }
            while (position < run.End && Ticks(position + 1) - Ticks(position) == duration);

            var repeats = position - first - 1;
            yield return Element(
                "S", [("t", first == run.Start ? Ticks(first) : null), ("d", duration), ("r", repeats > 0 ? repeats : null)]);
        }
    }

    private static string FrameRate(Strand strand)
    {
        var thousandths = Math.Max(1, (long)Math.Round(strand.FrameRate * 1000));
        return thousandths % 1000 == 0 ? $"{thousandths / 1000}" : $"{thousandths}/1000";
    }

    private static string Date(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);

    private static string Time(TimeSpan time) => string.Create(CultureInfo.InvariantCulture, $"PT{time.TotalSeconds:0.######}S");

    internal static XElement Element(string name, (string Name, object? Value)[] attributes, params object?[] content) => new(
        Mpd + name,
        attributes.Where(pair => pair.Value is not null).Select(pair => new XAttribute(pair.Name, pair.Value!)),
        content);
}
