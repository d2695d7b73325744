using System.Text;
using Rondo.Core.Streams;
using Rondo.Ingest.Subtitles;
using Rondo.Media.Tests.Support;
using Rondo.Packaging.Subtitles;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Subtitles;

public sealed class CuePlaceTests
{
    private const string Top = "line:0";
    private const string Middle = "line:45%";
    private const string Bottom = "";

    [Fact]
    public async Task A_raised_cue_is_served_at_the_top_from_a_file_or_from_Matroska()
    {
        var file = Write("top.srt", "1\n00:00:00,200 --> 00:00:00,600\n{\\an8}Up\n\n2\n00:00:01,000 --> 00:00:01,500\nDown\n"u8);
        var source = await MakeAsync("top.mkv", Picture(2), "-i", file, "-map 0 -map 1 -map 1", H264, "-c:s:0 copy -c:s:1 ass");

        var title = await Shelf.IngestAsync(source, spec => spec with { Subtitles = [new() { Source = new() { Path = file } }] });

        Assert.All(["text1", "text2", "text3"], track => Assert.Equal(
            [(Top, "Up"), (Bottom, "Down")],
            CueReader.Read(Shelf.Text(Timeline.Whole(title), $"s/{track}/0.vtt")).Select(cue => (cue.Settings, cue.Text))));
    }

    [Theory]
    [InlineData(@"<i>{\an7}", Top)]
    [InlineData(@"{\a6}", Top)]
    [InlineData(@"{\b1\an5}", Middle)]
    [InlineData(@"{\an2}", Bottom)]
    [InlineData(@"C:\an8 ", Bottom)]
    public void SRT_is_placed_by_its_tag(string tag, string place) =>
        Assert.Equal(place, PlaceIn($"1\n00:00:01,000 --> 00:00:02,000\n{tag}Words\n"));

    [Theory]
    [InlineData("V4+", 8, "", Top)]
    [InlineData("V4+", 6, "", Middle)]
    [InlineData("V4", 6, "", Top)]
    [InlineData("V4+", 8, @"{\an2}", Bottom)]
    [InlineData("V4+", 2, @"{\pos(640,150)}", Top)]
    [InlineData("V4+", 2, @"{\an8\pos(640,650.5)}", Bottom)]
    public void ASS_is_placed_by_its_position_its_tag_or_its_style(string kind, int alignment, string tag, string place) =>
        Assert.Equal(place, PlaceIn($"""
            [Script Info]
            PlayResY: 720

            [{kind} Styles]
            Format: Name, Fontname, Alignment, MarginV
            Style: Default,Arial,2,10
            Style: Own,Arial,{alignment},10

            [Events]
            Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
            Dialogue: 0,0:00:01.00,0:00:02.00,Own,,0,0,0,,{tag}Words
            """));

    [Theory]
    [InlineData("s:origin='10% 10%' s:extent='80% 80%'", Top)]
    [InlineData("s:origin='10% 10%' s:extent='80% 80%' s:displayAlign='after'", Bottom)]
    [InlineData("s:origin='10% 10%' s:extent='80% 80%' s:displayAlign='center'", Middle)]
    [InlineData("s:origin='0px 100px' s:extent='1920px 200px' s:displayAlign='after'", Top)]
    [InlineData("s:origin='0c 13c'", Bottom)]
    [InlineData("style='named'", Top)]
    [InlineData("", Bottom)]
    public void TTML_is_placed_by_its_region(string region, string place) => Assert.Equal(place, PlaceIn($"""
        <tt xmlns="http://www.w3.org/ns/ttml" xmlns:s="http://www.w3.org/ns/ttml#styling" s:extent="1920px 1080px">
          <head>
            <styling><style xml:id="named" style="high"/><style xml:id="high" style="named" s:origin="5% 5%"/></styling>
            <layout><region xml:id="own" {region}/></layout>
          </head>
          <body><div region="own"><p begin="1s" end="2s">Words</p></div></body>
        </tt>
        """));

    private static string PlaceIn(string text) =>
        SubtitleFile.Read(Encoding.UTF8.GetBytes(text), new() { Source = new() }, "a").Cues.Single().Settings;
}
