using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using Rondo.Core.Titles;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Packages;

/// <summary>Lists the tracks of a DASH package (ISO/IEC 23009-1).</summary>
internal static partial class DashPackage
{
    public static async Task<List<PackageTrack>> ReadAsync(PackageFiles files, List<string> notes, CancellationToken cancel)
    {
        var (text, address) = await files.ReadAsync(files.Entry, cancel);
        var shown = PackageFiles.Show(files.Entry);
        try
        {
            return TracksOf(PlainXml.Parse(text), address, shown, notes);
        }
        catch (Exception error) when (error is XmlException or FormatException or OverflowException)
        {
            throw new IngestException("NotMedia", $"{shown} is not a DASH manifest that Rondo can read: {error.Message}");
        }
    }

    private static List<PackageTrack> TracksOf(XElement manifest, Uri address, string shown, List<string> notes)
    {
        var fault = manifest switch
        {
            _ when (string?)manifest.Attribute("type") == "dynamic" => "has no end; a live stream cannot be imported",
            _ when manifest.Descendants("ContentProtection").Any() => "is encrypted",
            _ when manifest.Elements("Period").Count() > 1 =>
                "has several periods; import them as objects of their own, and join them with a rope",
            _ => null,
        };
        if (fault is not null)
        {
            throw PackageTrack.Unsupported(shown, fault);
        }

        // A set for trick play has only keyframes.
        var all = manifest.Descendants("Representation")
            .Where(element => !element.Parent!.Elements("EssentialProperty").Any(IsTrickMode))
            .Select(element => new Representation(element, address))
            .ToLookup(representation => representation.Kind);
        if (all["text"].Any() || all["application"].Any())
        {
            notes.Add(PackageTrack.SubtitlesNote);
        }

        var pictures = PackageTrack.ChooseRenditions(
            [.. all["video"]], picture => picture["codecs"] ?? "", picture => picture.Bandwidth, notes);
        var sounds = all["audio"].GroupBy(sound => sound.Element.Parent).Select(set => set.MaxBy(sound => sound.Bandwidth)!);
        return [.. pictures.Concat(sounds).Select(representation => representation.ToTrack(shown))];
    }

    private static bool IsTrickMode(XElement property) =>
        ((string?)property.Attribute("schemeIdUri"))?.EndsWith("trickmode", StringComparison.Ordinal) == true;

    private static long Whole(string? text, long otherwise) => text is null ? otherwise : long.Parse(text, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"\$(RepresentationID|Number|Time|Bandwidth|)(?:%0([0-9]{1,2})d)?\$")]
    private static partial Regex Placeholder();

    private sealed record Representation(XElement Element, Uri Manifest)
    {
        public string Kind => this["contentType"] ?? this["mimeType"]?.Split('/')[0] ?? "";

        public long Bandwidth => Whole(this["bandwidth"], 0);

        private Uri Base => Element.AncestorsAndSelf().Reverse()
            .Select(level => level.Element("BaseURL")?.Value)
            .OfType<string>()
            .Aggregate(Manifest, PackageFiles.Resolve);

        /// <summary>The elements that say where its segments are, nearest first. Each inherits from those further out.</summary>
        private IEnumerable<XElement> Addressing => Element.AncestorsAndSelf()
            .SelectMany(level => level.Elements())
            .Where(element => element.Name.LocalName is "SegmentTemplate" or "SegmentList" or "SegmentBase");

        private long Timescale => Math.Max(1, Whole(Setting("timescale"), 1));

        private long TimeOffset => Whole(Setting("presentationTimeOffset"), 0);

        /// <summary>An attribute of its own or of its set.</summary>
        public string? this[string name] => (string?)(Element.Attribute(name) ?? Element.Parent!.Attribute(name));

        public PackageTrack ToTrack(string shown)
        {
            var segments = Segments().Take(PackageTrack.MaxSegments + 1).ToList();
            var roles = Element.Parent!.Elements("Role").Select(role => (string?)role.Attribute("value")).ToArray();
            return segments.Count > PackageTrack.MaxSegments
                ? throw PackageTrack.Unsupported(shown, $"has more than {PackageTrack.MaxSegments} segments")
                : new($"representation {this["id"]} of {shown}", segments, Kind == "video", Kind == "audio")
                {
                    ClockOffset = (double)TimeOffset / Timescale,
                    Language = this["lang"],
                    Name = Element.Parent.Element("Label")?.Value,
                    Role = roles.Contains("description") ? StrandRole.Description
                        : roles.Contains("commentary") ? StrandRole.Commentary
                        : null,
                };
        }

        private string? Setting(string name) =>
            Addressing.Select(element => (string?)element.Attribute(name)).OfType<string>().FirstOrDefault();

        private IEnumerable<XElement> Children(string name) =>
            Addressing.Select(element => element.Elements(name)).FirstOrDefault(Enumerable.Any) ?? [];

        private IEnumerable<PackageSegment> Segments()
        {
            var folder = Base;
            PackageSegment Listed(XElement element, string address, string range) => new(
                PackageFiles.Resolve(folder, (string?)element.Attribute(address) ?? ""),
                ((string?)element.Attribute(range))?.Split('-') is [var first, var last]
                    ? new ByteRange(Whole(first, 0), Math.Max(1, Whole(last, 0) - Whole(first, 0) + 1))
                    : null);

            var init = Children("Initialization").Select(element => Listed(element, "sourceURL", "range"));
            if (Setting("media") is not { } media)
            {
                var listed = Children("SegmentURL").Select(element => Listed(element, "media", "mediaRange"));
                return listed.Any() ? init.Concat(listed) : [new(folder)];
            }

            var firstNumber = Whole(Setting("startNumber"), 1);
            PackageSegment Filled(string template, long number, long time) =>
                new(PackageFiles.Resolve(folder, Fill(template, number, time)));

            return (Setting("initialization") is { } template ? [Filled(template, 0, 0)] : init)
                .Concat(Starts().Select((time, index) => Filled(media, firstNumber + index, time)));
        }

        /// <summary>When each segment of a template starts.</summary>
        private IEnumerable<long> Starts()
        {
            var period = Element.Ancestors("Period").FirstOrDefault();
            var length = period?.Attribute("duration") ?? Element.Ancestors().Last().Attribute("mediaPresentationDuration");
            var end = TimeOffset + ((length is null ? 0 : XmlConvert.ToTimeSpan(length.Value).TotalSeconds) * Timescale);
            var entries = Children("SegmentTimeline").Elements("S")
                .DefaultIfEmpty(
                    new("S", new XAttribute("t", TimeOffset), new XAttribute("d", Setting("duration") ?? "0"), new XAttribute("r", -1)));
            var time = 0L;
            foreach (var entry in entries)
            {
                time = (long?)entry.Attribute("t") ?? time;
                var duration = (long?)entry.Attribute("d") is > 0 and var given
                    ? given
                    : throw new FormatException("a segment has no duration");

                // A negative count repeats the entry up to the next one, or to the end.
                var until = (long?)entry.ElementsAfterSelf().FirstOrDefault()?.Attribute("t") ?? end;
                var repeats = (long?)entry.Attribute("r") ?? 0;
                var count = repeats >= 0 ? repeats + 1 : (long)Math.Ceiling((until - time) / duration);
                for (var done = 0L; done < count; done++)
                {
                    yield return time;
                    time += duration;
                }
            }
        }

        private string Fill(string template, long number, long time) => Placeholder().Replace(template, found =>
        {
            var value = found.Groups[1].Value switch
            {
                "RepresentationID" => this["id"] ?? "",
                "Number" => $"{number}",
                "Time" => $"{time}",
                "Bandwidth" => $"{Bandwidth}",
                _ => "$",
            };
            return value.PadLeft(found.Groups[2].Success ? (int)Whole(found.Groups[2].Value, 0) : 0, '0');
        });
    }
}
