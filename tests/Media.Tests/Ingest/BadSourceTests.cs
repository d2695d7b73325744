using Rondo.Api.Objects;
using Rondo.Ingest;
using Rondo.Media.Tests.Support;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Ingest;

public sealed class BadSourceTests
{
    [Theory]
    [InlineData("h264-aac.mp4")]
    [InlineData("h264-aac51-fragmented.mp4")]
    [InlineData("h264-ac3-two-sounds.mkv")]
    [InlineData("mpeg4-mp3.avi")]
    public async Task A_file_cut_in_half_is_refused(string kind)
    {
        var bytes = await File.ReadAllBytesAsync(await OfKindAsync(kind));

        await RefusedAsync(
            new() { Path = Write($"half-{kind}", bytes.AsSpan(0, (bytes.Length / 2) | 1)) }, "SourceCutShort", "is cut short");
    }

    [Fact]
    public async Task What_is_not_a_media_file_is_refused_with_its_cause()
    {
        await RefusedAsync(new() { Path = "absent.mp4" }, "SourceNotFound", "absent.mp4 does not exist");
        await RefusedAsync(new() { Path = Write("empty.mp4", []) }, "NotMedia", "is empty");
        await RefusedAsync(new() { Path = "." }, "NotMedia", "is a folder");
        await RefusedAsync(new() { Path = Write("page.mp4", "<html>Sign in</html>"u8) }, "NotMedia", "is not video or audio");
    }

    [Theory]
    [InlineData("#EXTM3U\n#EXT-X-TARGETDURATION:5\n#EXTINF:5,\nh264-adts-late-start.ts\n#EXT-X-ENDLIST\n")]
    [InlineData("ffconcat version 1.0\nfile h264-adts-late-start.ts\n")]
    public async Task A_source_that_names_another_file_is_not_followed(string text)
    {
        await OfKindAsync("h264-adts-late-start.ts");
        var path = Write($"list-{text.Length}.mp4", System.Text.Encoding.UTF8.GetBytes(text));

        await RefusedAsync(new() { Path = path }, "NotMedia", "it is a playlist");
    }

    [Fact]
    public async Task A_claim_is_left_neither_by_dots_nor_by_links()
    {
        var outside = await OfKindAsync("av1-aac.mp4");
        var inside = Write("claims/films/a b/été %d.mp4", await File.ReadAllBytesAsync(outside));
        Write("claims/films-private/x.mp4", await File.ReadAllBytesAsync(outside));
        File.CreateSymbolicLink(PathOf("claims/films/out.mp4"), outside);
        File.CreateSymbolicLink(PathOf("claims/films/up"), "../films-private");
        File.CreateSymbolicLink(PathOf("claims/films/loop"), "loop");
        File.CreateSymbolicLink(PathOf("claims/films/in.mp4"), "a b/" + Path.GetFileName(inside));
        static SourceSpec Claim(string path) => new() { Claim = new() { Name = "films", Path = path } };

        foreach (var path in new[] { "../films-private/x.mp4", "out.mp4", "up/x.mp4", "up/../../av1-aac.mp4" })
        {
            await RefusedAsync(Claim(path), "SourceNotAllowed", "leads outside the claim");
        }

        await RefusedAsync(Claim(outside), "SourceNotFound", "does not exist");
        await RefusedAsync(Claim("loop"), "SourceUnreadable", "form a loop");
        Assert.Equal(2, (await Shelf.IngestAsync(Shelf.Request(Claim("/in.mp4")))).Strands.Count);
    }

    [Fact]
    public async Task A_path_is_refused_where_there_is_no_manifest_folder()
    {
        var request = Shelf.Request(new() { Path = await OfKindAsync("av1-aac.mp4") }) with { PathRoot = null };

        Assert.Contains(
            "only under rondo up", (await Assert.ThrowsAsync<IngestException>(() => Shelf.IngestAsync(request))).Message);
    }

    [Fact]
    public async Task A_source_past_a_limit_is_refused_before_any_chunk_is_cut()
    {
        var huge = PathOf("huge.mp4");
        using (var sparse = File.Create(huge))
        {
            sparse.SetLength(IngestLimits.SourceBytes + 1);
        }

        var sounds = string.Concat(Enumerable.Repeat("-map 0 ", IngestLimits.AudioTracks + 1));
        var days = await MakeAsync("long.mkv", "-f lavfi -i color=s=16x16:r=1/1000:d=180000", H264);
        var many = await MakeAsync("many.mkv", Sound(0.05), sounds, "-c:a pcm_s16le");
        (string Path, string Reason, string Fault)[] cases =
        [
            (huge, "SourceTooLarge", "limit of 1TiB"),
            (days, "SourceTooLong", "limit of 48 hours"),
            (await MakeAsync("wide.mkv", Picture(0.04, "8200x16"), H264), "SourceTooLarge", "limit is 8192 pixels"),
            (many, "TooManyTracks", "33 audio tracks, and the limit is 32"),
        ];
        foreach (var (path, reason, fault) in cases)
        {
            Assert.Equal(0, (await RefusedAsync(new() { Path = path }, reason, fault)).Beginnings);
        }
    }

    private static async Task<MemorySink> RefusedAsync(SourceSpec source, string reason, string fault)
    {
        var request = Shelf.Request(source);
        var sink = new MemorySink();

        var error = await Assert.ThrowsAsync<IngestException>(() => Ingester.RunAsync(request, sink, CancellationToken.None));

        Assert.Contains(fault, error.Message);
        Assert.Equal(reason, error.Reason);
        Assert.Empty(Directory.GetFileSystemEntries(request.ScratchDirectory));
        return sink;
    }
}
