using System.Text;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using static System.Globalization.CultureInfo;

namespace Rondo.Media.Playlists;

/// <summary>Writes the master playlist (RFC 8216): a variant for each rendition and audio codec.</summary>
internal static class HlsMaster
{
    private const string SubtitleGroup = "subtitles";

    public static string Write(Timeline timeline, string prefix)
    {
        var text = new StringBuilder(HlsPlaylist.Header);
        var video = timeline.TracksOf(StrandKind.Video).ToArray();
        if (video.All(track => TrackFacts.Of(track).Strands.All(strand => strand.Independent)))
        {
            text.Append("#EXT-X-INDEPENDENT-SEGMENTS\n");
        }

        var groups = AudioGroups(timeline);
        var subtitles = new Group(SubtitleGroup, [.. timeline.TracksOf(StrandKind.Text)]);
        foreach (var group in groups.Append(subtitles))
        {
            WriteGroup(text, group, prefix);
        }

        foreach (var sound in groups.DefaultIfEmpty(new("", [])))
        {
            foreach (var picture in video.DefaultIfEmpty())
            {
                WriteVariant(text, picture, sound, subtitles, prefix);
            }
        }

        foreach (var track in video)
        {
            var facts = TrackFacts.Of(track);
            text.Append(InvariantCulture, $"#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH={facts.KeyframePeak}");
            text.Append(InvariantCulture, $",CODECS=\"{string.Join(',', facts.Codecs)}\",RESOLUTION={Resolution(facts)}");
            text.Append(InvariantCulture, $",URI=\"{prefix}{track.Name}/{Presenter.KeyframePlaylistFile}\"\n");
        }

        return text.ToString();
    }

    /// <summary>
    /// A group for each codec, AAC first. All groups must offer the same sounds, so AAC stands in for missing ones.
    /// </summary>
    private static Group[] AudioGroups(Timeline timeline)
    {
        var audio = timeline.TracksOf(StrandKind.Audio).ToArray();
        var sounds = audio.GroupBy(TrackFacts.LabelOf).ToArray();
        static Track Best(IEnumerable<Track> sound, string family) =>
            sound.FirstOrDefault(track => FamilyOf(track) == family)
            ?? sound.FirstOrDefault(track => FamilyOf(track) == "aac")
            ?? sound.First();

        var families = audio.Select(FamilyOf).Distinct().OrderBy(family => family != "aac");
        return [.. families.Select(family => new Group(family, [.. sounds.Select(sound => Best(sound, family))]))];
    }

    private static string FamilyOf(Track track) => track.Segments[0].Strand.IsAac ? "aac" : track.Segments[0].Strand.Codec;

    private static void WriteGroup(StringBuilder text, Group group, string prefix)
    {
        var names = new HashSet<string>();
        var languages = new HashSet<string>();
        foreach (var track in group.Tracks)
        {
            var isAudio = track.Kind == StrandKind.Audio;
            var name = Quotable(TrackFacts.LabelOf(track));
            var isNewName = names.Add(name);
            if (!isNewName)
            {
                name = $"{name} ({track.Name})";
            }

            text.Append(
                InvariantCulture,
                $"#EXT-X-MEDIA:TYPE={(isAudio ? "AUDIO" : "SUBTITLES")},GROUP-ID=\"{group.Id}\",NAME=\"{name}\"");
            text.Append(track.Language.Length > 0 ? $",LANGUAGE=\"{Quotable(track.Language)}\"" : "");
            text.Append(isAudio && languages.Count == 0 ? ",DEFAULT=YES" : ",DEFAULT=NO");

            // Those that a player may choose by itself must differ in language.
            var isNewLanguage = languages.Add(track.Language);
            text.Append(isNewLanguage ? ",AUTOSELECT=YES" : ",AUTOSELECT=NO");
            text.Append(isAudio ? $",CHANNELS=\"{TrackFacts.Of(track).Strands.Max(strand => strand.Channels)}\"" : "");
            text.Append(InvariantCulture, $",URI=\"{prefix}{track.Name}/{Presenter.PlaylistFile}\"\n");
        }
    }

    private static void WriteVariant(StringBuilder text, Track? picture, Group sound, Group subtitles, string prefix)
    {
        Track[][] choices = [picture is null ? [] : [picture], sound.Tracks, subtitles.Tracks];
        long Total(Func<TrackRates, long> rate) => choices.Sum(tracks => tracks.Max(track => (long?)rate(track.Rates())) ?? 0);
        var codecs = choices[0].Concat(sound.Tracks).SelectMany(track => TrackFacts.Of(track).Codecs).Distinct();
        text.Append(InvariantCulture, $"#EXT-X-STREAM-INF:BANDWIDTH={Total(rates => rates.Peak)}");
        text.Append(InvariantCulture, $",AVERAGE-BANDWIDTH={Total(rates => rates.Average)},CODECS=\"{string.Join(',', codecs)}\"");
        if (picture is not null)
        {
            var facts = TrackFacts.Of(picture);
            text.Append(
                InvariantCulture,
                $",RESOLUTION={Resolution(facts)},FRAME-RATE={facts.Strands.Max(strand => strand.FrameRate):0.000}");
        }

        text.Append(sound.Tracks.Length > 0 ? $",AUDIO=\"{sound.Id}\"" : "");
        text.Append(subtitles.Tracks.Length > 0 ? $",SUBTITLES=\"{subtitles.Id}\"" : "");
        text.Append(InvariantCulture, $"\n{prefix}{(picture ?? sound.Tracks[0]).Name}/{Presenter.PlaylistFile}\n");
    }

    private static string Resolution(TrackFacts facts) =>
        facts.Strands
            .OrderByDescending(strand => strand.Width * strand.Height)
            .Select(strand => $"{strand.Width}x{strand.Height}")
            .First();

    /// <summary>A quoted string has no escapes, and later versions of HLS read <c>{$name}</c> in one as a variable.</summary>
    private static string Quotable(string text) =>
        TrackFacts.Printable(text).Replace('"', '\'').Replace('\\', '/').Replace("{$", "{ $", StringComparison.Ordinal);

    private sealed record Group(string Id, Track[] Tracks);
}
