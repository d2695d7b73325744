using System.Text;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Packaging.Tracks;
using static System.Globalization.CultureInfo;

namespace Rondo.Packaging.Playlists;

/// <summary>Writes the master playlist (RFC 8216): a variant for each rendition and audio codec.</summary>
internal static class HlsMaster
{
    private const string Aac = "aac";
    private const string SubtitleGroup = "subtitles";
    private const string CaptionGroup = "captions";

    public static string Write(Timeline timeline, TrackMenu menu, string prefix)
    {
        var text = new StringBuilder(HlsPlaylist.Header);
        var video = timeline.TracksOf(StrandKind.Video).ToArray();
        if (video.All(track => TrackFacts.Of(track).Strands.All(strand => strand.Independent)))
        {
            text.Append("#EXT-X-INDEPENDENT-SEGMENTS\n");
        }

        var groups = AudioGroups(menu.Sounds);
        var subtitles = new Group(SubtitleGroup, [.. menu.Subtitles.Select(item => (item, item.Tracks[0]))]);
        foreach (var group in groups.Append(subtitles))
        {
            WriteGroup(text, group, prefix);
        }

        var channels = TrackFacts.CaptionChannels(video);
        WriteCaptions(text, channels, menu);
        foreach (var sound in groups.DefaultIfEmpty(new("", [])))
        {
            foreach (var picture in video.DefaultIfEmpty())
            {
                WriteVariant(text, picture, sound, subtitles, channels.Length > 0, prefix);
            }
        }

        foreach (var track in video)
        {
            var facts = TrackFacts.Of(track);
            text.Append(InvariantCulture, $"#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH={facts.KeyframePeak}");
            text.Append(InvariantCulture, $",CODECS=\"{string.Join(',', facts.Codecs)}\"{Picture(facts)}");
            text.Append(InvariantCulture, $",URI=\"{prefix}{track.Name}/{Presenter.KeyframePlaylistFile}\"\n");
        }

        return text.ToString();
    }

    /// <summary>
    /// A group for AAC, and one for each Dolby codec. All must offer the same sounds, so AAC stands in for missing ones. Opus and
    /// MP3 get none: Chromium's own player moves between variants without regard to their sound's codec, and then fails.
    /// </summary>
    private static Group[] AudioGroups(IReadOnlyList<MenuItem> sounds)
    {
        static Track Best(MenuItem sound, string family) =>
            sound.Tracks.FirstOrDefault(track => FamilyOf(track) == family)
            ?? sound.Tracks.FirstOrDefault(track => FamilyOf(track) == Aac)
            ?? sound.Tracks[0];

        var families = sounds.SelectMany(sound => sound.Tracks)
            .Select(track => FamilyOf(track) is "ac-3" or "ec-3" ? FamilyOf(track) : Aac)
            .Distinct()
            .OrderBy(family => family != Aac);
        return [.. families.Select(family => new Group(family, [.. sounds.Select(sound => (sound, Best(sound, family)))]))];
    }

    private static string FamilyOf(Track track) => track.Segments[0].Strand.IsAac ? Aac : track.Segments[0].Strand.Codec;

    private static void WriteGroup(StringBuilder text, Group group, string prefix)
    {
        // Those that a player may choose by itself must differ in language or role, and the default must be among them.
        var automatic = group.Members.Select(member => member.Item)
            .Where(item => item.IsDefault || item.Role != StrandRole.Commentary)
            .OrderBy(item => !item.IsDefault)
            .DistinctBy(item => (item.Language, item.Role))
            .ToArray();
        var names = new HashSet<string>();
        foreach (var (item, track) in group.Members)
        {
            var isAudio = track.Kind == StrandKind.Audio;
            var name = Quotable(item.Name);
            var isNewName = names.Add(name);
            text.Append(InvariantCulture, $"#EXT-X-MEDIA:TYPE={(isAudio ? "AUDIO" : "SUBTITLES")},GROUP-ID=\"{group.Id}\"");
            text.Append(InvariantCulture, $",NAME=\"{(isNewName ? name : $"{name} ({track.Name})")}\"{Language(item.Language)}");
            text.Append(item.IsDefault ? ",DEFAULT=YES" : ",DEFAULT=NO");
            text.Append(automatic.Contains(item) ? ",AUTOSELECT=YES" : ",AUTOSELECT=NO");
            text.Append(item.Role switch
            {
                StrandRole.Forced => ",FORCED=YES",
                StrandRole.Captions =>
                    ",CHARACTERISTICS=\"public.accessibility.transcribes-spoken-dialog,public.accessibility.describes-music-and-sound\"",
                StrandRole.Description => ",CHARACTERISTICS=\"public.accessibility.describes-video\"",
                _ => "",
            });
            text.Append(isAudio ? $",CHANNELS=\"{TrackFacts.Of(track).Strands.Max(strand => strand.Channels)}\"" : "");
            text.Append(InvariantCulture, $",URI=\"{prefix}{track.Name}/{Presenter.PlaylistFile}\"\n");
        }
    }

    private static void WriteCaptions(StringBuilder text, int[] channels, TrackMenu menu)
    {
        foreach (var channel in channels)
        {
            text.Append(InvariantCulture, $"#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID=\"{CaptionGroup}\",INSTREAM-ID=\"CC{channel}\"");
            text.Append(InvariantCulture, $",NAME=\"Captions (CC{channel})\"{Language(menu.LanguageOfCaptions(channel))},DEFAULT=NO\n");
        }
    }

    private static void WriteVariant(StringBuilder text, Track? picture, Group sound, Group subtitles, bool captioned, string prefix)
    {
        Track[][] choices = [picture is null ? [] : [picture], sound.Tracks, subtitles.Tracks];
        long Total(Func<TrackRates, long> rate) => choices.Sum(tracks => tracks.Max(track => (long?)rate(track.Rates())) ?? 0);
        var codecs = choices[0].Concat(sound.Tracks).SelectMany(track => TrackFacts.Of(track).Codecs).Distinct();
        text.Append(InvariantCulture, $"#EXT-X-STREAM-INF:BANDWIDTH={Total(rates => rates.Peak)}");
        text.Append(InvariantCulture, $",AVERAGE-BANDWIDTH={Total(rates => rates.Average)},CODECS=\"{string.Join(',', codecs)}\"");
        if (picture is not null)
        {
            var facts = TrackFacts.Of(picture);
            text.Append(InvariantCulture, $"{Picture(facts)},FRAME-RATE={facts.Strands.Max(strand => strand.FrameRate):0.000}");
        }

        text.Append(sound.Tracks.Length > 0 ? $",AUDIO=\"{sound.Id}\"" : "");
        text.Append(subtitles.Tracks.Length > 0 ? $",SUBTITLES=\"{subtitles.Id}\"" : "");
        text.Append(captioned ? $",CLOSED-CAPTIONS=\"{CaptionGroup}\"" : "");
        text.Append(InvariantCulture, $"\n{prefix}{(picture ?? sound.Tracks[0]).Name}/{Presenter.PlaylistFile}\n");
    }

    /// <summary>The attributes for the size as shown, and for HDR.</summary>
    private static string Picture(TrackFacts facts)
    {
        var (width, height) = facts.Strands
            .Select(strand => TrackFacts.FormatOf(strand).Shown(strand.Width, strand.Height))
            .MaxBy(size => (long)size.Width * size.Height);
        var colour = facts.Strands.Select(strand => TrackFacts.FormatOf(strand).Colour).FirstOrDefault(codes => codes.IsHdr);
        return $",RESOLUTION={width}x{height}{(colour.IsHdr ? $",VIDEO-RANGE={colour.Range}" : "")}";
    }

    private static string Language(string tag) => tag.Length > 0 ? $",LANGUAGE=\"{Quotable(tag)}\"" : "";

    /// <summary>A quoted string has no escapes, and later versions of HLS read <c>{$name}</c> in one as a variable.</summary>
    private static string Quotable(string text) =>
        TrackFacts.Printable(text).Replace('"', '\'').Replace('\\', '/').Replace("{$", "{ $", StringComparison.Ordinal);

    private sealed record Group(string Id, (MenuItem Item, Track Track)[] Members)
    {
        public Track[] Tracks { get; } = [.. Members.Select(member => member.Track)];
    }
}
