using System.Collections.Concurrent;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Finishing;
using Rondo.Packaging.Playlists;
using Rondo.Testing;
using Rondo.Testing.Media;

namespace Rondo.Media.Tests.Support;

/// <summary>Ingests into memory, and serves timelines of what it holds.</summary>
internal static class Shelf
{
    private static readonly ConcurrentDictionary<ObjectVersion, MemorySink> Sinks = new();
    private static readonly ConcurrentDictionary<string, Lazy<Task<Title>>> Shared = new();

    public static IngestRequest Request(SourceSpec source) => new()
    {
        Id = new("test", Guid.NewGuid().ToString("N")),
        Spec = new() { Cluster = "test", Source = source },
        ChunkDuration = TimeSpan.FromSeconds(2),
        ScratchDirectory = Samples.PathOf(Path.GetRandomFileName()),
        PathRoot = Samples.PathOf(""),
        ClaimsRoot = Samples.PathOf("claims"),
        SecretsRoot = Samples.PathOf("secrets"),
    };

    public static Task<Title> IngestAsync(string path) =>
        Shared.GetOrAdd(path, _ => new(() => IngestAsync(path, spec => spec))).Value;

    public static Task<Title> IngestAsync(string path, Func<MediaObjectSpec, MediaObjectSpec> change)
    {
        var request = Request(new() { Path = path });
        return IngestAsync(request with { Spec = change(request.Spec) });
    }

    public static async Task<Title> IngestAsync(IngestRequest request)
    {
        var first = await PublishAsync(request);
        return first.IsUnfinished ? await FinishAsync(request, first) : first;
    }

    /// <summary>Makes only the version that plays first.</summary>
    public static Task<Title> PublishAsync(IngestRequest request) =>
        Ingester.RunAsync(request, Sinks[request.Id] = new(), CancellationToken.None);

    public static async Task<Title> FinishAsync(IngestRequest request, Title first, ISpanStore? spans = null)
    {
        request = request with { Id = new("test", Guid.NewGuid().ToString("N")) };
        var ladder = request.Spec.Layout?.Ladder ?? LadderPolicy.None;
        var finisher = new Finisher(request, ladder, first, SinkOf(first), spans ?? new FolderSpans(Samples.PathOf("spans")));
        await finisher.MakePartsAsync(WorkShare.All, CancellationToken.None);
        return await finisher.JoinAsync(Sinks[request.Id] = new(SinkOf(first)), CancellationToken.None);
    }

    public static Task<IngestException> RefusedAsync(string path, Func<MediaObjectSpec, MediaObjectSpec>? change = null) =>
        Assert.ThrowsAsync<IngestException>(() => IngestAsync(path, change ?? (spec => spec)));

    public static MemorySink SinkOf(Title title) => Sinks[title.Id];

    public static byte[] Stored(Segment segment) => SinkOf(segment.Title).Chunks[(segment.Strand.Id, segment.Index)];

    /// <summary>What a path serves, with the entry documents at the top and everything else below s/.</summary>
    public static byte[]? Get(Timeline timeline, string path, Presentation? options = null, MediaObjectSpec? spec = null)
    {
        options ??= Presentation.Clear;
        var served = path.StartsWith("s/", StringComparison.Ordinal)
            ? Presenter.Resolve(timeline, path[2..], options)
            : Presenter.Entry(timeline, path, "s/", options, spec);
        return BytesOf(served, options);
    }

    public static byte[]? BytesOf(Served? served, Presentation options)
    {
        if (served is not ServedSegment segment)
        {
            return (served as ServedDocument)?.Body.ToArray();
        }

        var wanted = segment.Track.Segments[segment.Position];
        var length = segment.KeyframeOnly ? wanted.Chunk.KeyframeLength : wanted.Chunk.Length;
        using var body = SegmentBody.Of(segment, Stored(wanted).AsMemory(0, length), options);
        byte[] bytes = [.. body.Pieces().SelectMany(piece => piece.Head.ToArray().Concat(piece.Tail.ToArray()))];
        Assert.Equal(body.Length, bytes.Length);
        return bytes;
    }

    public static string Text(Timeline timeline, string path, Presentation? options = null, MediaObjectSpec? spec = null) =>
        System.Text.Encoding.UTF8.GetString(Get(timeline, path, options, spec)!);

    public static Task<LoopbackServer> ServeAsync(Timeline timeline, Presentation? options = null) =>
        LoopbackServer.StartAsync(async http =>
        {
            var body = Get(timeline, http.Request.Path.Value![1..], options);
            http.Response.StatusCode = body is null ? 404 : 200;
            http.Response.ContentLength = body?.Length ?? 0;
            await http.Response.Body.WriteAsync(body);
        });

    public static async Task<Marked> WatchAsync(Timeline timeline)
    {
        await using var server = await ServeAsync(timeline);
        return await Marked.OfAsync($"{server.Url}/{Presenter.HlsEntry}");
    }

    /// <summary>The red, green and blue of a point near the top of a title's first picture, going by its colour tags.</summary>
    public static async Task<int[]> ColourAsync(Title title, double second, int x)
    {
        await using var server = await ServeAsync(Timeline.Whole(title));
        var pixel = Samples.PathOf(Path.GetRandomFileName());
        await FfmpegTool.RunAsync(
            $"-i {server.Url}/s/video0/index.m3u8",
            FormattableString.Invariant($"-ss {second} -vf scale=flags=accurate_rnd+full_chroma_int,format=rgb24,crop=1:1:{x}:20"),
            "-frames:v 1 -f rawvideo",
            pixel);
        return [.. (await File.ReadAllBytesAsync(pixel)).Select(level => (int)level)];
    }

    public static async Task<Decoded> PlayAsync(
        Timeline timeline, string entry = Presenter.HlsEntry, Presentation? options = null, int soundTrack = 0)
    {
        await using var server = await ServeAsync(timeline, options);
        return await Decoded.OfAsync($"{server.Url}/{entry}", timeline.TracksOf(StrandKind.Audio).Any(), soundTrack);
    }
}
