using System.Text;
using Rondo.Api.Objects;
using Rondo.Ingest;
using Rondo.Ingest.Subtitles;

namespace Rondo.Media.Tests.Subtitles;

public sealed class SubtitleFileTests
{
    private const string Srt = "1\n00:00:01,000 --> 00:00:02,500\nÇa va, déjà ?\n\n2\n00:01:03,000 --> 00:01:04,000\n1984\n";

    private static readonly (double, double, string)[] Expected = [(1, 2.5, "Ça va, déjà ?"), (63, 64, "1984")];

    static SubtitleFileTests() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\r")]
    [InlineData("windows-1252", "\n")]
    public void Every_encoding_and_line_end_gives_the_same_cues(string name, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(name);

        var file = Read([.. encoding.Preamble, .. encoding.GetBytes(Srt.Replace("\n", lineEnd))], language: "fr");

        Assert.Equal(Expected, Cues(file));
        Assert.Equal(name == "windows-1252", file.Note.Contains("read as windows-1252", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("0\n0:00:1,000 --> 00:00:2,5  X1:40 X2:600\nÇa va, déjà ?\n1\n00:01:03.000-->00:01:04.000\n1984")]
    [InlineData("\n\n2\n00:01:03,000 --> 00:01:04,000\n1984\n\n\n1\n00:00:01,000 --> 00:00:02,500\n\nÇa va, déjà ?  \n\n")]
    [InlineData("WEBVTT film\n\nNOTE by Ada\n\nfirst\n00:01.000 --> 00:02.500 line:0\nÇa va, déjà ?\n\n"
        + "NOTE x\n\n01:03.000 --> 01:04.000\n1984\n")]
    public void Loosely_written_files_give_the_same_cues(string text) =>
        Assert.Equal(Expected, Cues(Read(Encoding.UTF8.GetBytes(text))));

    [Fact]
    public void Markup_that_WebVTT_lacks_is_dropped_and_plain_text_is_escaped()
    {
        var file = Read("1\n00:00:01,000 --> 00:00:02,000\n{\\an8}<font color=\"red\"><I>R&D</I></font>\na < b --> <script>\n"u8);

        Assert.Equal("<i>R&amp;D</i>\na &lt; b --&gt; &lt;script&gt;", file.Cues.Single().Text);
    }

    [Fact]
    public void An_ambiguous_code_page_needs_an_encoding_or_a_language()
    {
        var bytes = Encoding.GetEncoding("iso-8859-2").GetBytes("1\n00:00:01,000 --> 00:00:02,000\nśnieg\n");

        Assert.Contains("give its encoding or its language", Assert.Throws<IngestException>(() => Read(bytes)).Message);
        Assert.Equal("śnieg", Read(bytes, encoding: "iso-8859-2").Cues.Single().Text);
        Assert.Contains("klingon, is unknown", Assert.Throws<IngestException>(() => Read(bytes, encoding: "klingon")).Message);
        Assert.Contains("is not utf-8", Assert.Throws<IngestException>(() => Read(bytes, encoding: "utf-8")).Message);
    }

    [Fact]
    public void A_stray_byte_in_UTF8_is_named_rather_than_taken_for_a_code_page()
    {
        byte[] bytes = [.. Encoding.UTF8.GetBytes(Srt), 0xe9];

        Assert.Contains("except for a byte on line 8", Assert.Throws<IngestException>(() => Read(bytes, language: "fr")).Message);
    }

    [Theory]
    [InlineData(
        "1\n00:00:01,000 --> 00:00:02,000\na\n\n2\n00:00:03,000 --> soon\nb\n", "a.srt: line 6 is not a start and a later end")]
    [InlineData("1\n00:00:05,000 --> 00:00:02,000\na\n", "a.srt: line 2")]
    [InlineData("<html>Not found</html>", "a.srt holds no SRT, WebVTT, ASS or TTML cues")]
    public void A_fault_is_named_with_its_line(string text, string fault) =>
        Assert.StartsWith(fault, Assert.Throws<IngestException>(() => Read(Encoding.UTF8.GetBytes(text))).Message);

    private static SubtitleFile Read(ReadOnlySpan<byte> bytes, string? language = null, string? encoding = null) =>
        SubtitleFile.Read(bytes, new SubtitleSpec { Source = new(), Language = language, Encoding = encoding }, "a.srt");

    private static IEnumerable<(double, double, string)> Cues(SubtitleFile file) =>
        file.Cues.Select(cue => (cue.Start.TotalSeconds, cue.End.TotalSeconds, cue.Text));
}
