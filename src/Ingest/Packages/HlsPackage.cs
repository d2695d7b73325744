using System.Globalization;
using System.Text.RegularExpressions;
using Rondo.Core.Titles;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Packages;

/// <summary>Lists the tracks of an HLS package (RFC 8216).</summary>
internal static partial class HlsPackage
{
    public static async Task<List<PackageTrack>> ReadAsync(PackageFiles files, List<string> notes, CancellationToken cancel)
    {
        var master = await Playlist.ReadAsync(files, files.Entry, cancel);
        var variants = master.Tags("STREAM-INF").Where(tag => tag.NextUri is not null).ToList();
        if (variants.Count == 0)
        {
            return [new(master.Shown, SegmentsOf(master), HasPicture: true, HasSound: true)];
        }

        // Sound alone may be listed as a variant too. A picture is listed once for each group of sounds that goes with it.
        static bool ShowsPicture(Tag tag) => tag["RESOLUTION"].Length > 0 || !tag["CODECS"].Split(',').All(IsSoundCodec);

        variants = variants.Exists(ShowsPicture) ? variants.FindAll(ShowsPicture) : [variants.MaxBy(tag => Number(tag["BANDWIDTH"]))!];
        var pictures = variants.OrderBy(tag => !tag["CODECS"].Contains("mp4a", StringComparison.Ordinal)).DistinctBy(tag => tag.NextUri);
        var chosen = PackageTrack.ChooseRenditions([.. pictures], tag => tag["CODECS"], tag => Number(tag["BANDWIDTH"]) ?? 0, notes);
        var sounds = master.Tags("MEDIA")
            .Where(tag => tag["TYPE"] == "AUDIO" && tag["GROUP-ID"] == chosen[0]["AUDIO"])
            .OrderBy(tag => tag["DEFAULT"] != "YES")
            .ToList();
        IngestLimits.CheckTracks(master.Shown, "audio", sounds.Count, IngestLimits.AudioTracks);
        if (master.Tags("MEDIA").Any(tag => tag["TYPE"] == "SUBTITLES"))
        {
            notes.Add(PackageTrack.SubtitlesNote);
        }

        // A sound with no address of its own is inside the variants.
        var inside = sounds.Find(tag => tag["URI"].Length == 0);
        var tracks = new List<PackageTrack> { await TrackAsync(chosen[0].NextUri!, true, sounds.Count == 0 || inside is not null, inside) };
        foreach (var variant in chosen.Skip(1))
        {
            tracks.Add(await TrackAsync(variant.NextUri!, hasPicture: true, hasSound: false, sound: null));
        }

        foreach (var sound in sounds.Where(tag => tag["URI"].Length > 0))
        {
            tracks.Add(await TrackAsync(sound["URI"], hasPicture: false, hasSound: true, sound));
        }

        return tracks;

        async Task<PackageTrack> TrackAsync(string uri, bool hasPicture, bool hasSound, Tag? sound)
        {
            var playlist = await Playlist.ReadAsync(files, PackageFiles.Resolve(master.Address, uri), cancel);
            return new(playlist.Shown, SegmentsOf(playlist), hasPicture, hasSound)
            {
                Language = sound?["LANGUAGE"] is { Length: > 0 } language ? language : null,
                Name = sound?["NAME"],
                Role = sound?["CHARACTERISTICS"].Contains("describes-video", StringComparison.Ordinal) == true
                    ? StrandRole.Description
                    : null,
            };
        }
    }

    private static List<PackageSegment> SegmentsOf(Playlist playlist)
    {
        var fault = playlist switch
        {
            _ when !playlist.Tags("ENDLIST").Any() => "has no end; a live stream cannot be imported",
            _ when playlist.Tags("KEY").Any(tag => tag["METHOD"] != "NONE") => "is encrypted",
            _ when playlist.Tags("DISCONTINUITY").Any() || playlist.Tags("MAP").DistinctBy(tag => tag.Value).Count() > 1 =>
                "has discontinuities; import its parts as objects of their own, and join them with a rope",
            _ when playlist.Lines.Count(IsUri) > PackageTrack.MaxSegments => $"has more than {PackageTrack.MaxSegments} segments",
            _ => null,
        };
        if (fault is not null)
        {
            throw PackageTrack.Unsupported(playlist.Shown, fault);
        }

        var segments = playlist.Tags("MAP").Take(1)
            .Select(map => new PackageSegment(PackageFiles.Resolve(playlist.Address, map["URI"]), RangeOf(map["BYTERANGE"], 0)))
            .ToList();
        ByteRange? range = null;
        var rangeEnd = 0L;
        foreach (var line in playlist.Lines)
        {
            if (line.Split(':', 2) is ["#EXT-X-BYTERANGE", var value])
            {
                range = RangeOf(value, rangeEnd);
            }
            else if (IsUri(line))
            {
                segments.Add(new(PackageFiles.Resolve(playlist.Address, line), range));
                rangeEnd = range?.Start + range?.Length ?? 0;
                range = null;
            }
        }

        return segments;
    }

    private static bool IsSoundCodec(string codec) => codec.Trim().Split('.')[0].ToLowerInvariant() is "mp4a" or "ac-3" or "ec-3" or "opus";

    private static bool IsUri(string line) => line[0] != '#';

    /// <summary>Written as length@start. Without a start, it follows the one before.</summary>
    private static ByteRange? RangeOf(string text, long next)
    {
        var parts = text.Split('@');
        return Number(parts[0]) is > 0 and var length ? new(Number(parts.ElementAtOrDefault(1)) ?? next, length) : null;
    }

    private static long? Number(string? text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number <= IngestLimits.SourceBytes
            ? number
            : null;

    [GeneratedRegex("([A-Z0-9-]+)=(\"[^\"]*\"|[^,]*)", RegexOptions.NonBacktracking)]
    private static partial Regex Attributes();

    /// <param name="NextUri">The next line that is no tag, if one follows closely.</param>
    private sealed record Tag(string Value, string? NextUri)
    {
        /// <summary>An attribute's value, or empty.</summary>
        public string this[string name] =>
            Attributes().Matches(Value).FirstOrDefault(match => match.Groups[1].Value == name)?.Groups[2].Value.Trim('"') ?? "";
    }

    private sealed record Playlist(string[] Lines, Uri Address, string Shown)
    {
        /// <summary>How many lines after a tag its address is looked for.</summary>
        private const int Reach = 8;

        public static async Task<Playlist> ReadAsync(PackageFiles files, Uri address, CancellationToken cancel)
        {
            var (text, reached) = await files.ReadAsync(address, cancel);
            var lines = text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            return lines is ["#EXTM3U", ..]
                ? new(lines, reached, PackageFiles.Show(address))
                : throw new IngestException("NotMedia", $"{PackageFiles.Show(address)} is not an HLS playlist");
        }

        public IEnumerable<Tag> Tags(string name) => Lines
            .Select((line, at) => (Parts: line.Split(':', 2), At: at))
            .Where(line => line.Parts[0] == $"#EXT-X-{name}")
            .Select(line => new Tag(line.Parts.ElementAtOrDefault(1) ?? "", Lines.Skip(line.At).Take(Reach).FirstOrDefault(IsUri)));
    }
}
