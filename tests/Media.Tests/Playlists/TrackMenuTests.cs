using System.Text.RegularExpressions;
using System.Xml.Linq;
using Rondo.Api.Objects;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Media.Tests.Support;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Playlists;

public sealed partial class TrackMenuTests
{
    private static readonly Lazy<Task<string>> Film = new(() => MakeAsync(
        "roles.mkv", Picture(2), Sound(2), "-i", Write("one.srt", "1\n00:00:01,000 --> 00:00:02,000\none\n"u8),
        "-map 0 -map 1 -map 1 -map 1 -map 2 -map 2 -map 2", H264, "-c:a aac -c:s srt -metadata:s language=eng -metadata:s:a:2 language=pol",
        "-disposition:a:0 visual_impaired -disposition:a:1 0 -disposition:s:0 forced -disposition:s:2 hearing_impaired"));

    [Fact]
    public async Task Roles_are_signalled_and_named_and_a_description_is_not_the_default()
    {
        var timeline = Timeline.Whole(await Shelf.IngestAsync(await Film.Value));

        Assert.Equal(
            [
                "English en DEFAULT", "English (audio description) en describes-video", "Polski pl",
                "English (forced) en FORCED", "English en", "English (SDH) en transcribes-spoken-dialog",
            ],
            HlsMenu(timeline, null));
        Assert.Equal(
            ["main", "English main", "English (audio description) 1 description", "Polski alternate",
                "English (forced) forced-subtitle", "English subtitle", "English (SDH) 2 caption"],
            DashMenu(timeline, null));
    }

    [Fact]
    public async Task Names_roles_order_and_defaults_change_the_menu_and_not_the_fingerprint()
    {
        var timeline = Timeline.Whole(await Shelf.IngestAsync(await Film.Value));
        var plain = Shelf.Request(new() { Path = await Film.Value }).Spec;
        var spec = plain with
        {
            Tracks =
            [
                new() { Match = new() { Kind = TrackKind.Audio, Language = "pl" }, Name = "Lektor", Default = true },
                new() { Match = new() { Kind = TrackKind.Audio, SourceIndex = 2 }, Role = TrackRole.Commentary },
                new() { Match = new() { Kind = TrackKind.Text, Name = "English" }, Language = "pt-BR", Default = true },
            ],
        };

        Assert.Equal(
            [
                "Lektor pl DEFAULT", "English (commentary) en", "English (audio description) en describes-video",
                "Português (BR) pt-BR DEFAULT", "English (forced) en FORCED", "English (SDH) en transcribes-spoken-dialog",
            ],
            HlsMenu(timeline, spec));
        Assert.Equal("Lektor main", DashMenu(timeline, spec)[1]);
        var form = IngestFingerprint.Current;
        Assert.Equal(form.OfMedia(plain, TimeSpan.FromSeconds(2)), form.OfMedia(spec, TimeSpan.FromSeconds(2)));
    }

    [Fact]
    public async Task Dropped_tracks_are_not_stored()
    {
        var title = await Shelf.IngestAsync(await Film.Value, spec => spec with
        {
            Tracks =
            [
                new() { Match = new() { Kind = TrackKind.Audio, Language = "pl" } },
                new() { Match = new() { Kind = TrackKind.Audio }, Drop = true },
                new() { Match = new() { Kind = TrackKind.Text, Name = "English" }, Drop = true },
            ],
        });

        Assert.Equal([0, 3, 4, 6], title.Strands.Select(strand => strand.SourceIndex));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Closed_captions_are_announced_in_a_copy_and_in_an_encode(bool encoded)
    {
        // One unit of extra data with a code that starts a caption on CC1, put before the first slice.
        byte[] captions = [0, 0, 1, 6, 4, 14, 0xb5, 0, 0x31, .. "GA94"u8, 3, 0x41, 0xff, 0xfc, 0x94, 0x20, 0xff, 0x80];
        var stream = await File.ReadAllBytesAsync(await MakeAsync("bare.h264", Picture(1), H264, "-bf 0"));
        var slice = stream.AsSpan().IndexOf<byte>([0, 0, 1, 0x65]);
        var bare = Write($"captioned-{encoded}.h264", [.. stream[..slice], .. captions, .. stream[slice..]]);
        var source = await MakeAsync($"captioned-{encoded}.mp4", "-i", bare, Sound(1), "-c:v copy -c:a aac -metadata:s:a language=eng");

        var timeline = Timeline.Whole(
            await Shelf.IngestAsync(source, spec => spec with { Renditions = encoded ? [new() { Height = 64 }] : null }));

        Assert.Contains("INSTREAM-ID=\"CC1\",NAME=\"Captions (CC1)\",LANGUAGE=\"en\"", Shelf.Text(timeline, "master.m3u8"));
        Assert.Contains("CLOSED-CAPTIONS=\"captions\"", Shelf.Text(timeline, "master.m3u8"));
        Assert.Equal("CC1=en main", DashMenu(timeline, null)[0]);
    }

    [Fact]
    public async Task Picture_and_sound_have_one_target_duration()
    {
        var title = await Shelf.IngestAsync(await MakeAsync("long-gop.mp4", Picture(6), Sound(6), H264, "-g 122 -sc_threshold 0 -c:a aac"));

        Assert.Equal([StrandKind.Video, StrandKind.Audio], title.Strands.Select(strand => strand.Kind));
        Assert.Contains("TARGETDURATION:5\n", Shelf.Text(Timeline.Whole(title), "s/video0/index.m3u8"));
        Assert.Contains("TARGETDURATION:5\n", Shelf.Text(Timeline.Whole(title), "s/audio1/index.m3u8"));
    }

    private static string[] HlsMenu(Timeline timeline, MediaObjectSpec? spec) =>
    [
        .. Shelf.Text(timeline, "master.m3u8", spec: spec).Split('\n')
            .Where(line => line.StartsWith("#EXT-X-MEDIA:", StringComparison.Ordinal))
            .Select(line => string.Join(' ', Shown().Matches(line).Select(match => match.Groups["shown"].Value))),
    ];

    private static string[] DashMenu(Timeline timeline, MediaObjectSpec? spec) =>
    [
        .. XDocument.Parse(Shelf.Text(timeline, "manifest.mpd", spec: spec)).Descendants()
            .Where(element => element.Name.LocalName == "AdaptationSet")
            .Select(set => string.Join(' ', set.Elements()
                .Where(element => element.Name.LocalName is "Label" or "Accessibility" or "Role")
                .Select(element => (string?)element.Attribute("value") ?? element.Value))),
    ];

    [GeneratedRegex("(?:NAME|LANGUAGE)=\"(?<shown>[^\"]*)|(?<shown>DEFAULT|FORCED)=YES|\"public.accessibility.(?<shown>[-a-z]+)")]
    private static partial Regex Shown();
}
