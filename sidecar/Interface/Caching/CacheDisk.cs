using Microsoft.Extensions.Logging;
using Prometheus;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;
using Rondo.Sidecar.Storage.Repair;

namespace Rondo.Sidecar.Interface.Caching;

/// <summary>An interface node's own disk. It holds whole titles as packs, and is scheduled as a storage node's disk is.</summary>
internal sealed class CacheDisk : IDisposable
{
    private readonly MapHolder _maps;
    private readonly DiskRating _rating;
    private readonly Lazy<(DiskEngine Engine, PackReader Reader, PackRebuilder Copier)> _parts;
    private PackUpkeep? _upkeep;

    public CacheDisk(NodeOptions options, MapHolder maps, INodeChannels channels,
        TimeProvider time, IMetricFactory metrics, ILogger<CacheDisk> log)
    {
        var data = Path.TrimEndingDirectorySeparator(Path.GetFullPath(options.DataDirectory));
        var directory = Path.Combine(data, "cache");
        _maps = maps;
        _rating = new(directory, options.DeviceSharers, Path.GetDirectoryName(data));
        Folder = new(directory, maps.Spec.Cache.Size.Value, log);

        // Most nodes never cache a title, so the disk is not started or measured before one does.
        _parts = new(() =>
        {
            var engine = new DiskEngine(DiskRating.Unrated, time, metrics);
            var reader = new PackReader(Folder, engine, metrics);
            _upkeep = new(Folder, reader, engine, () => maps.Spec.Cache.Disk, time, metrics);
            _ = _upkeep.StartAsync(CancellationToken.None);
            return (engine, reader, new(
                Folder, reader, engine, name => maps.Map.Member(name) is { } peer ? channels.To(peer.Address) : null, metrics));
        });
    }

    public PackFolder Folder { get; }

    public DiskEngine Engine => _parts.Value.Engine;

    public double ReservedShare => _parts.IsValueCreated ? Engine.Status.Reserved : 0;

    public bool Has(ObjectVersion title) => _parts.IsValueCreated && Folder.Find(title).Any(pack => pack.Damage is null);

    public Task<ChunkBuffer> ReadAsync(ReadRequest request, CancellationToken cancel) =>
        _parts.Value.Reader.ReadAsync(request, cancel);

    /// <summary>Stand-ins are the storage nodes' business, so none is provided for here.</summary>
    public async Task ConfigureAsync(CancellationToken cancel)
    {
        var spec = _maps.Spec;
        Folder.Size = spec.Cache.Size.Value;
        Engine.Configure(await _rating.SettingsAsync(spec.Cache.Disk, spec.Admission with { FailuresToTolerate = 0 }, cancel));
    }

    /// <summary>Copies the title from the storage nodes, in their spare time.</summary>
    public async Task FillAsync(StoredTitle title, CancellationToken cancel)
    {
        var label = title.Label.Clone();
        label.Generation = 0;
        using var work = Folder.TryBegin(label, rebuilding: true);
        if (work is not null)
        {
            await _parts.Value.Copier.BuildAsync(work, title.Placement, (_, _) => true, cancel);
        }
    }

    public void Dispose()
    {
        if (_parts.IsValueCreated)
        {
            _upkeep?.Dispose();
            Engine.Dispose();
        }
    }
}
