using Rondo.Api.Objects;
using Rondo.Control.Ingest;
using Rondo.Core.Planning;
using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Previews;
using Rondo.Protocol.Transport;

namespace Rondo.Comparisons.Scenarios;

/// <summary>One ingest kept in memory. It fills a library without the three processes that each real ingest starts.</summary>
internal sealed class RecordedTitle
{
    /// <summary>Never fetched: the objects adopt the packs that are stored for them beforehand.</summary>
    private const string Source = "http://127.0.0.1:9/clip.mp4";

    private static readonly TimeSpan ChunkDuration = TimeSpan.FromSeconds(2);

    private readonly List<CutChunk> _chunks = [];
    private Title _title = null!;
    private PreviewImages? _previews;

    public static async Task<RecordedTitle> IngestAsync(string file, string scratch, IReadOnlyList<RenditionSpec>? renditions = null)
    {
        var recorded = new RecordedTitle();
        var request = new IngestRequest
        {
            Id = new("clip", "1"),
            Spec = new() { Cluster = "test", Source = new() { Path = file }, Renditions = renditions },
            ChunkDuration = ChunkDuration,
            ScratchDirectory = scratch,
            PathRoot = "/",
        };
        using var folder = new ScratchFolder(scratch);
        var stored = await FolderTitle.IngestAsync(request, folder.Path, CancellationToken.None);
        recorded._title = stored.Title;
        var chunks =
            from strand in stored.Title.Strands
            from chunk in strand.Chunks.Index()
            orderby strand.ToTime(chunk.Item.Start)
            let bytes = File.ReadAllBytes(stored.PathOf(strand.Id, chunk.Index))
            select new CutChunk(strand.Id, strand.Kind, chunk.Index, strand.ToTime(chunk.Item.Duration), chunk.Item.Checksum, bytes);
        recorded._chunks.AddRange(chunks);
        recorded._previews = await PreviewMaker.MakeAsync(recorded._title, recorded.ReadPictureAsync, scratch, CancellationToken.None);
        return recorded;
    }

    public static string NameOf(int number) => $"title-{number}";

    public static string ManifestOf(int number) => Manifests.Object(NameOf(number), Source);

    /// <summary>The mean bytes a second of a rendition, counted from the top, and of the sound.</summary>
    public double RateWithSound(int rendition)
    {
        var pictures = _title.Strands.Where(strand => strand.Kind == StrandKind.Video).Select(strand => strand.Bytes).OrderDescending();
        var sound = _title.Strands.Where(strand => strand.Kind == StrandKind.Audio).Sum(strand => strand.Bytes);
        return (pictures.ElementAt(rendition) + sound) / _title.Duration.TotalSeconds;
    }

    /// <summary>Writes packs of its own for each number. Declare the objects while the cluster is stopped.</summary>
    public async Task StoreAsync(LocalCluster cluster, IEnumerable<int> numbers, int copies = 1)
    {
        var addresses = (await cluster.NodesAsync())
            .Where(node => (string?)node["role"] == "Storage")
            .ToDictionary(node => (string)node["name"]!, node => (string)node["address"]!);
        var credentials = new CredentialFolder(Path.Combine(cluster.Data, "control", "node-credentials"), TimeProvider.System);
        using var channels = new NodeChannels(credentials.Current);
        var spec = new MediaObjectSpec { Cluster = "test", Source = new() { Url = Source } };
        await Parallel.ForEachAsync(numbers, new ParallelOptions { MaxDegreeOfParallelism = 16 }, async (number, cancel) =>
        {
            var placement = Placer.Place([.. addresses.Keys.Select(name => new StorageSite(name))], new(null, 1, 1, copies), number);
            var order = new IngestOrder(
                new(NameOf(number), "1"),
                IngestFingerprint.Current.OfMedia(spec, ChunkDuration),
                spec,
                ChunkDuration,
                placement,
                [.. placement.Nodes.Select(node => addresses[node])]);
            using var sink = new PackSink(order, channels);
            await sink.BeginAsync(0, [], cancel);
            foreach (var chunk in _chunks)
            {
                await sink.WriteAsync(chunk, 0, cancel);
            }

            // Only after the commit is a node sure to know the version, without which it refuses previews.
            await sink.CommitAsync(_title with { Id = order.Id }, cancel);
            if (_previews is not null)
            {
                await new VersionClient(order, order.Id, channels).WritePreviewsAsync(_previews.ToRecord(), cancel);
            }
        });
    }

    private Task<byte[]> ReadPictureAsync(Strand _, int index, CancellationToken cancel) =>
        Task.FromResult(_chunks.First(chunk => chunk.Strand == 0 && chunk.Index == index).Bytes.ToArray());
}
