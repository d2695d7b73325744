using System.Text;
using Rondo.Core.Streams;
using Rondo.Ingest;
using Rondo.Ingest.Subtitles;
using Rondo.Media.Tests.Support;
using Rondo.Packaging.Subtitles;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Subtitles;

public sealed class SubtitleFormatTests
{
    private const string Ass = """
        [Script Info]
        ScriptType: v4.00+

        [Events]
        Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
        Dialogue: 0,0:00:00.20,0:00:00.60,Default,,0,0,0,,{\pos(1,2)\b1}Well,{\b0}\Nwell\hthen
        Comment: 0,0:00:00.20,0:00:00.60,Default,,0,0,0,,not shown
        Dialogue: 0,0:00:00.60,0:00:01.00,Default,,0,0,0,,{\p2}m 1 1 l 9 9{\p0}
        Dialogue: 0,0:00:01.00,0:00:01.40,Default,,0,0,0,,x < y & z > 1\N\Nand on
        """;

    private static readonly string[] AssWords = ["Well,\nwell then", "x &lt; y &amp; z &gt; 1\nand on"];

    [Fact]
    public async Task ASS_gives_all_its_words_and_nothing_else_from_a_file_or_from_Matroska()
    {
        var file = Write("styled.ass", Encoding.UTF8.GetBytes(Ass));
        var source = await MakeAsync("styled.mkv", Picture(2), "-i", file, H264, "-c:s copy");

        var title = await Shelf.IngestAsync(source, spec => spec with { Subtitles = [new() { Source = new() { Path = file } }] });

        Assert.All(["text1", "text2"], track =>
            Assert.Equal(AssWords, CueReader.Read(Shelf.Text(Timeline.Whole(title), $"s/{track}/0.vtt")).Select(cue => cue.Text)));
    }

    [Fact]
    public void TTML_gives_its_words_at_times_in_any_unit()
    {
        const string ttml = """
            <?xml version="1.0" encoding="UTF-8"?>
            <tt:tt xmlns:tt="http://www.w3.org/ns/ttml" xmlns:p="http://www.w3.org/ns/ttml#parameter" p:frameRate="25" p:tickRate="1000">
              <tt:body><tt:div begin="10s">
                <tt:p begin="00:00:01:05" end="00:00:02.5">R&amp;D <tt:span>goes</tt:span><tt:br/>
                  on</tt:p>
                <tt:p begin="3000t" dur="500ms">caf&#233;</tt:p>
              </tt:div></tt:body>
            </tt:tt>
            """;

        Assert.Equal(
            [(11.2, 12.5, "R&amp;D goes\non"), (13, 13.5, "café")],
            Read(Encoding.UTF8.GetBytes(ttml)).Select(cue => (cue.Start.TotalSeconds, cue.End.TotalSeconds, cue.Text)));
        Assert.Contains(
            "the dur of cue 2", Assert.Throws<IngestException>(() => Read(Encoding.UTF8.GetBytes(ttml.Replace("500ms", "soon")))).Message);
    }

    [Theory]
    [InlineData("WEBVTT\n\n00:01.000 --> 00:02.000\n \nup\n\n00:03.000 --> 00:04.000\ndown\n", "up|down")]
    [InlineData("WEBVTT\n\n1\n00:01.000 --> 00:02.000\nup\n \n2\n00:03.000 --> 00:04.000\ndown\n", "up|down")]
    [InlineData("1\n00:00:01,000 --> 00:00:02,000\nup\n\nand up\n\n2\n00:00:03,000 --> 00:00:04,000\ndown\n", "up\nand up|down")]
    [InlineData("1\n00:00:01,000 --> 00:00:02,000\n&quot;caf&eacute;&#33;&quot;<br>&lt;b&gt; &what;", "\"café!\"\n&lt;b&gt; &amp;what;")]
    public void Blank_lines_and_entities_lose_no_words(string text, string words) =>
        Assert.Equal(words, string.Join('|', Read(Encoding.UTF8.GetBytes(text)).Select(cue => cue.Text)));

    private static IReadOnlyList<Cue> Read(byte[] bytes) => SubtitleFile.Read(bytes, new() { Source = new() }, "a.srt").Cues;
}
