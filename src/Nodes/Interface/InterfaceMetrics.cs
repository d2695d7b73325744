using Prometheus;
using Rondo.Core.Admission;
using Rondo.Core.Titles;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface;

/// <summary>What an interface node shows of its work, to Prometheus and in its report.</summary>
internal sealed class InterfaceMetrics
{
    private const int MaxReadsListed = 64;
    private static readonly TimeSpan ReadsListedFor = TimeSpan.FromSeconds(3);

    private readonly IChunkPool _buffers;
    private readonly Gauge _streams;
    private readonly Gauge _reservations;
    private readonly Gauge _lowered;
    private readonly Gauge _bufferBytes;
    private readonly Gauge.Child _bufferShare;
    private readonly Gauge.Child _overheadShare;
    private readonly Counter _storageReads;
    private readonly Counter.Child _diskHits;
    private readonly ICounter[] _requests;
    private readonly RecentEvents<(ChunkId Chunk, string Node)> _recentReads;

    public InterfaceMetrics(NodeContext node)
    {
        var factory = node.Metrics;
        _buffers = node.Buffers;
        _recentReads = new(node.Clock, MaxReadsListed);
        _streams = factory.CreateGauge("rondo_streams", "Viewers whose sessions this node owns.");
        _reservations = factory.CreateGauge("rondo_reservations", "Reservations that this node runs; a gang shares one.");
        _lowered = factory.CreateGauge("rondo_lowered_streams", "Viewers who are granted a lower rendition than they ask for.");
        _bufferBytes = factory.CreateGauge("rondo_buffer_bytes", "Memory that holds chunks now.");

        var reserved = factory.CreateGauge(
            "rondo_interface_reserved_ratio", "The reserved share of the node's buffers and serving time.", ["resource"]);
        _bufferShare = reserved.WithLabels(nameof(Resource.Buffer));
        _overheadShare = reserved.WithLabels(nameof(Resource.Overhead));

        var requests = factory.CreateCounter("rondo_chunk_requests_total", "Requests for chunks, by what serves them.", ["service"]);
        _requests = [.. Enum.GetNames<ChunkService>().Select(service => requests.WithLabels(service))];
        SentBytes = factory.CreateCounter("rondo_sent_bytes_total", "Bytes of chunks and playlists sent to viewers.");
        LateChunks = factory.CreateCounter(
            "rondo_late_chunks_total", "Chunks that an admitted viewer asked for in time and got after their play time.");
        SubstitutedChunks = factory.CreateCounter(
            "rondo_substituted_chunks_total", "Requests that were answered with the same chunk of a lower rendition.");
        ForwardedChunks = factory.CreateCounter(
            "rondo_forwarded_chunks_total", "Chunks passed on from the interface node that owns their viewer's session.");
        ReportedStalls = factory.CreateCounter("rondo_reported_stalls_total", "Stalls that admitted players reported through CMCD.");
        StartDelay = factory.CreateHistogram(
            "rondo_start_delay_seconds",
            "From admission to the first chunk.",
            new() { Buckets = [0.05, 0.1, 0.25, 0.5, 1, 2, 3, 4, 5, 10] });

        _storageReads = factory.CreateCounter("rondo_storage_fetches_total", "Chunks fetched from storage nodes.");
        Failovers = factory.CreateCounter("rondo_failovers_total", "Reads sent to a further copy.");

        var hits = factory.CreateCounter("rondo_cache_hits_total", "Chunks that the cache served.", ["tier"]);
        MemoryHits = hits.WithLabels("Memory");
        _diskHits = hits.WithLabels("Disk");
        var cached = factory.CreateGauge("rondo_cache_bytes", "What the cache holds.", ["tier"]);
        CacheMemoryBytes = cached.WithLabels("Memory");
        CacheDiskBytes = cached.WithLabels("Disk");
    }

    /// <summary>The host counts these, since it does the sending.</summary>
    public ICounter SentBytes { get; }

    public ICounter LateChunks { get; }

    public ICounter SubstitutedChunks { get; }

    /// <summary>The host counts these, since it reads the requests.</summary>
    public ICounter ForwardedChunks { get; }

    public ICounter ReportedStalls { get; }

    public IHistogram StartDelay { get; }

    public ICounter Failovers { get; }

    public ICounter MemoryHits { get; }

    public IGauge CacheMemoryBytes { get; }

    public IGauge CacheDiskBytes { get; }

    public void CountRequest(ChunkService service) => _requests[(int)service].Inc();

    public void CountRead(ChunkRead read, string source)
    {
        if (source != ChunkReader.OwnCache)
        {
            _storageReads.Inc();
        }
        else if (read.Purpose != ReadRequest.Types.Purpose.Background)
        {
            // Loading a title's first chunks into memory serves no viewer, so it is no hit.
            _diskHits.Inc();
        }

        _recentReads.Add((read.Segment.Id, source));
    }

    public IEnumerable<InterfaceReport.Types.ChunkRead> RecentReads() =>
        _recentReads.Within(ReadsListedFor).Select(item => new InterfaceReport.Types.ChunkRead
        {
            Object = item.Event.Chunk.Object.Name,
            Strand = item.Event.Chunk.Strand,
            Index = item.Event.Chunk.Index,
            Node = item.Event.Node,
            AgeMs = item.AgeMs,
        });

    public void Publish(FeedTable feeds, QualityGrants grants)
    {
        var limits = feeds.Rules.Limits;
        _reservations.Set(feeds.Running.Count);
        _streams.Set(feeds.Viewers);
        _lowered.Set(grants.Lowered);
        _bufferShare.Set(feeds.Reserved.BufferShare(limits));
        _overheadShare.Set(feeds.Reserved.OverheadShare(limits));
        _bufferBytes.Set(_buffers.RentedBytes);
    }
}
