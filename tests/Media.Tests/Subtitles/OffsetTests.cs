using Rondo.Api.Objects;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Media.Tests.Support;
using Rondo.Packaging.Subtitles;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Subtitles;

public sealed class OffsetTests
{
    [Fact]
    public async Task A_file_that_is_timed_from_an_hour_gets_a_note_until_it_gets_the_offset()
    {
        var file = new SubtitleSpec { Source = new() { Path = Write("hour-one.srt", "1\n01:00:01,000 --> 01:00:02,000\nOne\n"u8) } };
        var request = await RequestAsync(file);
        var first = await Shelf.IngestAsync(request);

        var note = Assert.Single(first.Notes);
        Assert.Contains("hour-one.srt. Its first is at 1:00:01, and the video lasts 0:00:04", note);
        Assert.EndsWith("give it offset: -1h.", note);

        var mended = request with { Spec = request.Spec with { Subtitles = [file with { Offset = "-1h" }] } };
        var sink = new MemorySink(Shelf.SinkOf(first));
        var second = await Ingester.ReplaceSubtitlesAsync(mended, first, Shelf.SinkOf(first), sink, default);

        Assert.NotEqual(IngestFingerprint.Current.OfEdits(request.Spec), IngestFingerprint.Current.OfEdits(mended.Spec));
        Assert.Empty(second.Notes);
        Assert.Contains("00:00:01.000 --> 00:00:02.000\nOne", System.Text.Encoding.UTF8.GetString(sink.Chunks[(1, 0)]));
    }

    [Theory]
    [InlineData("1.5s", 2.5)]
    [InlineData("-500ms", 0.5)]
    public async Task An_offset_moves_the_cues_either_way(string offset, double start)
    {
        var path = Write($"moved{offset}.srt", "1\n00:00:01,000 --> 00:00:02,000\nOne\n"u8);

        var title = await Shelf.IngestAsync(await RequestAsync(new() { Source = new() { Path = path }, Offset = offset }));

        Assert.Equal(start, CuesOf(title).Single().Start.TotalSeconds);
        Assert.Empty(title.Notes);
    }

    private static List<Cue> CuesOf(Title title) => CueReader.Read(Shelf.Text(Timeline.Whole(title), "s/text1/0.vtt"));

    private static async Task<IngestRequest> RequestAsync(SubtitleSpec file)
    {
        var request = Shelf.Request(new() { Path = await MakeAsync("silent.mp4", Picture(4), H264) });
        return request with { Spec = request.Spec with { Subtitles = [file] } };
    }
}
