using Prometheus;
using Rondo.Core.Titles;
using Rondo.Sidecar.Interface.Reading;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface;

internal sealed class InterfaceMetrics
{
    private readonly ICounter _storageReads;
    private readonly ICounter _diskHits;

    public InterfaceMetrics(IMetricFactory factory, NodeClock clock)
    {
        Streams = factory.CreateGauge("rondo_streams", "Viewers whose owner this node is.");
        Reservations = factory.CreateGauge("rondo_reservations", "Reservations that this node runs; a gang shares one.");
        var reserved = factory.CreateGauge(
            "rondo_interface_reserved_ratio", "The reserved share of the node's buffers and serving time.", ["resource"]);
        BufferShare = reserved.WithLabels("Buffer");
        OverheadShare = reserved.WithLabels("Overhead");
        BufferBytes = factory.CreateGauge("rondo_buffer_bytes", "Memory that holds chunks now.");

        var chunks = factory.CreateCounter("rondo_chunk_requests_total", "Requests for chunks, by what serves them.", ["service"]);
        ReservedChunks = chunks.WithLabels("Reserved");
        UnreservedChunks = chunks.WithLabels("Unreserved");
        SpareChunks = chunks.WithLabels("Spare");
        SentBytes = factory.CreateCounter("rondo_sent_bytes_total", "Bytes of chunks and playlists sent to viewers.");
        LateChunks = factory.CreateCounter(
            "rondo_late_chunks_total", "Chunks that an admitted viewer asked for in time and got after their play time.");
        StartDelay = factory.CreateHistogram(
            "rondo_start_delay_seconds", "From admission to the first chunk.",
                new() { Buckets = [0.05, 0.1, 0.25, 0.5, 1, 2, 3, 4, 5, 10] });

        _storageReads = factory.CreateCounter("rondo_storage_fetches_total", "Chunks fetched from storage nodes.");
        Failovers = factory.CreateCounter("rondo_failovers_total", "Reads sent to a further copy.");
        var hits = factory.CreateCounter("rondo_cache_hits_total", "Chunks that the cache served.", ["tier"]);
        MemoryHits = hits.WithLabels("Memory");
        _diskHits = hits.WithLabels("Disk");
        var cached = factory.CreateGauge("rondo_cache_bytes", "What the cache holds.", ["tier"]);
        CacheMemoryBytes = cached.WithLabels("Memory");
        CacheDiskBytes = cached.WithLabels("Disk");
        RecentReads = new(clock, most: 64);
    }

    public IGauge Streams { get; }

    public IGauge Reservations { get; }

    public IGauge BufferShare { get; }

    public IGauge OverheadShare { get; }

    public IGauge BufferBytes { get; }

    public ICounter ReservedChunks { get; }

    /// <summary>For a viewer who was let in but holds no reservation at the moment.</summary>
    public ICounter UnreservedChunks { get; }

    public ICounter SpareChunks { get; }

    public ICounter SentBytes { get; }

    public ICounter LateChunks { get; }

    public IHistogram StartDelay { get; }

    public ICounter Failovers { get; }

    public ICounter MemoryHits { get; }

    public IGauge CacheMemoryBytes { get; }

    public IGauge CacheDiskBytes { get; }

    public RecentEvents<(ChunkId Chunk, string Node)> RecentReads { get; }

    public void CountRead(ChunkId chunk, string source)
    {
        (source == ChunkReader.OwnCache ? _diskHits : _storageReads).Inc();
        RecentReads.Add((chunk, source));
    }
}
