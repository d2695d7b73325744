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
    [InlineData("utf-32", "\n")]
    public void Every_form_of_Unicode_and_line_end_gives_the_same_cues_whatever_the_spec_says(string name, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] bytes = [.. encoding.Preamble, .. encoding.GetBytes(Srt.Replace("\n", lineEnd))];

        Assert.All([Read(bytes), Read(bytes, encoding: "windows-1251")], file =>
        {
            Assert.Equal(Expected, Cues(file));
            Assert.Empty(file.Note);
        });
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

    [Theory]
    [InlineData("windows-1252", "fr", "Ça va, déjà ?")]
    [InlineData("iso-8859-2", "pl", "Świeży śnieg leży wszędzie, są ślady")]
    [InlineData("windows-1257", "lt", "Rytoj bus nauja paskaita apie žmonių kalbą")]
    [InlineData("koi8-r", "ru", "Завтра будет новая лекция")]
    [InlineData("utf-16", "en", "No byte-order mark")]
    public void A_file_that_the_detector_is_unsure_of_needs_its_encoding_whatever_its_language(string name, string language, string words)
    {
        var bytes = Encoding.GetEncoding(name).GetBytes(CueOf(words));

        Assert.Contains("give its encoding", Assert.Throws<IngestException>(() => Read(bytes, language)).Message);
        Assert.Equal(words, Read(bytes, encoding: name).Cues.Single().Text);
    }

    [Fact]
    public void A_file_that_the_detector_is_sure_of_is_read_with_a_note()
    {
        const string Words = "これは日本の歴史についての最初の講義です。よろしくお願いします。";

        var file = Read(Encoding.GetEncoding("shift_jis").GetBytes(CueOf(Words)));

        Assert.Equal(Words, file.Cues.Single().Text);
        Assert.Contains("read as shift_jis", file.Note);
    }

    [Fact]
    public void A_track_of_the_source_takes_the_best_guess_since_nobody_can_give_its_encoding()
    {
        const string Words = "Завтра будет новая лекция по истории русской литературы";

        var track = SubtitleText.OfTrack(Encoding.GetEncoding("windows-1251").GetBytes(CueOf(Words)));

        Assert.Equal(new(CueOf(Words), "windows-1251"), track);
    }

    [Theory]
    [InlineData(null, "give its encoding")]
    [InlineData("utf-8", "is not utf-8")]
    [InlineData("klingon", "klingon, is unknown")]
    public void UTF8_with_a_stray_byte_is_refused(string? encoding, string fault)
    {
        byte[] bytes = [.. Encoding.UTF8.GetBytes(Srt), 0xe9, .. "\n"u8];

        Assert.Contains(fault, Assert.Throws<IngestException>(() => Read(bytes, encoding: encoding)).Message);
    }

    [Theory]
    [InlineData(
        "1\n00:00:01,000 --> 00:00:02,000\na\n\n2\n00:00:03,000 --> soon\nb\n", "a.srt: line 6 is not a start and a later end")]
    [InlineData("1\n00:00:05,000 --> 00:00:02,000\na\n", "a.srt: line 2")]
    [InlineData("<html>Not found</html>", "a.srt holds no SRT, WebVTT, ASS or TTML cues")]
    public void A_fault_is_named_with_its_line(string text, string fault) =>
        Assert.StartsWith(fault, Assert.Throws<IngestException>(() => Read(Encoding.UTF8.GetBytes(text))).Message);

    private static SubtitleFile Read(ReadOnlySpan<byte> bytes, string? language = null, string? encoding = null) =>
        SubtitleFile.Read(bytes.ToArray(), new SubtitleSpec { Source = new(), Language = language, Encoding = encoding }, "a.srt");

    private static string CueOf(string words) => $"1\n00:00:01,000 --> 00:00:02,000\n{words}\n";

    private static IEnumerable<(double, double, string)> Cues(SubtitleFile file) =>
        file.Cues.Select(cue => (cue.Start.TotalSeconds, cue.End.TotalSeconds, cue.Text));
}
