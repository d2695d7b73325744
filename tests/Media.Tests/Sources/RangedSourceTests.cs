using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;
using Rondo.Media.Tests.Support;
using Rondo.Testing;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Sources;

public sealed class RangedSourceTests
{
    private readonly ConcurrentQueue<string> _ranges = [];

    [Fact]
    public async Task A_source_whose_server_gives_ranges_is_cut_while_it_is_read_with_no_copy_of_the_whole()
    {
        var film = await File.ReadAllBytesAsync(await FilmAsync());
        var scratch = PathOf(Path.GetRandomFileName());
        var largestFile = 0L;
        await using var server = await ServeAsync(film, _ =>
        {
            var lengths = new DirectoryInfo(scratch).EnumerateFiles("*", SearchOption.AllDirectories).Select(file => file.Length);
            largestFile = lengths.Append(largestFile).Max();
            return "\"same\"";
        });

        var title = await Shelf.PublishAsync(Shelf.Request(new() { Url = $"{server.Url}/film.mp4" }) with { ScratchDirectory = scratch });

        var local = await Shelf.PublishAsync(Shelf.Request(new() { Path = await FilmAsync() }));
        Assert.Equal(local.Strands.SelectMany(strand => strand.Chunks), title.Strands.SelectMany(strand => strand.Chunks));
        Assert.InRange(largestFile, 1, film.Length / 4);
        Assert.Equal(_ranges.Distinct(), _ranges);
        Assert.Empty(Directory.GetFileSystemEntries(scratch));
    }

    [Fact]
    public async Task A_source_that_changes_between_two_ranges_is_read_again_whole()
    {
        var film = await File.ReadAllBytesAsync(await FilmAsync());
        await using var server = await ServeAsync(film, asked => asked < 4 ? "\"before\"" : "\"after\"");

        var title = await Shelf.PublishAsync(Shelf.Request(new() { Url = server.Url }));

        Assert.Equal(("", 4), (_ranges.Last(), title.Strands[0].Chunks.Count));
        Assert.Contains(_ranges, range => range != "");
    }

    /// <summary>Of 20 MB, with its index at the end.</summary>
    private static Task<string> FilmAsync() =>
        MakeAsync("padded.mp4", Picture(8), Sound(8), H264, "-b:v 20M -minrate 20M -maxrate 20M -bufsize 2M -x264-params nal-hrd=cbr");

    /// <param name="tagFor">Gives the ETag from the number of requests so far.</param>
    private Task<LoopbackServer> ServeAsync(byte[] film, Func<int, string> tagFor) => LoopbackServer.StartAsync(async http =>
    {
        _ranges.Enqueue(http.Request.Headers.Range.ToString());
        http.Response.Headers.ETag = tagFor(_ranges.Count);
        http.Response.Headers.AcceptRanges = "bytes";
        var isSame = http.Request.Headers.IfRange.Count == 0 || http.Request.Headers.IfRange == http.Response.Headers.ETag;
        var range = isSame ? http.Request.GetTypedHeaders().Range?.Ranges.Single() : null;
        var (first, last) = ((int)(range?.From ?? 0), (int)(range?.To ?? film.Length - 1));
        http.Response.StatusCode = range is null ? 200 : 206;
        http.Response.Headers.ContentRange = range is null ? default : $"bytes {first}-{last}/{film.Length}";
        http.Response.ContentLength = last - first + 1;
        await http.Response.Body.WriteAsync(film.AsMemory(first..(last + 1)), http.RequestAborted);
    });
}
