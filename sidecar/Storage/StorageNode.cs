using System.Threading.Channels;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Prometheus;
using Rondo.Protocol;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;

namespace Rondo.Sidecar.Storage;

/// <summary>Keeps the disk and the folder set as the cluster map says, and reports on them.</summary>
internal sealed class StorageNode(
    MapHolder maps,
    PackFolder folder,
    DiskEngine disk,
    DiskRating rating,
    IHostApplicationLifetime lifetime,
    TimeProvider time,
    IMetricFactory metrics,
    ILogger<StorageNode> log) : BackgroundService, INodeRole
{
    private const int SecondsAhead = 60;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private readonly Gauge _stored = metrics.CreateGauge("rondo_stored_bytes", "Bytes in this node's packs.");
    private readonly Gauge _size = metrics.CreateGauge("rondo_storage_size_bytes", "The most that this node's packs may take.");
    private readonly Channel<bool> _wakes =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private volatile bool _rated;
    private volatile bool _listening;
    private string? _lastFailure;

    public bool Ready => _rated && _listening && disk.Decide((controller, now) => now >= controller.RecoveredAt);

    public void Describe(NodeReport report)
    {
        var (status, ahead) =
            disk.Decide((controller, now) => (controller.Status(now), controller.ReservedAhead(now, SecondsAhead)));
        report.Storage = new()
        {
            Bandwidth = _rated ? (long)disk.Settings.Disk.Bandwidth : 0,
            Iops = _rated ? (long)Math.Ceiling(disk.Settings.Disk.Iops) : 0,
            Reserved = status.Reserved,
            Used = status.Used,
            Slowdown = status.Slowdown,
            StoredBytes = folder.StoredBytes,
            FreeBytes = folder.FreeBytes,
            Revision = folder.Revision,
            ReservedAhead = { ahead.Select(share => (float)share) },
        };
    }

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        maps.Changed += Wake;
        lifetime.ApplicationStarted.Register(() =>
        {
            // A node without packs cannot have had streams.
            if (folder.StoredBytes > 0)
            {
                disk.Decide((controller, now) => controller.Recover(now));
            }

            _listening = true;
        });
        Wake();
        return base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = time.CreateTimer(_ => _wakes.Writer.TryWrite(true), null, Tick, Tick);
        await foreach (var _ in _wakes.Reader.ReadAllAsync(stoppingToken))
        {
            _stored.Set(folder.StoredBytes);
            _size.Set(folder.Size);
            if (maps.Map.Number > 0)
            {
                await RateAsync(stoppingToken);
            }
        }
    }

    private void Wake()
    {
        folder.Size = maps.Spec.Storage.Size.Value;
        _wakes.Writer.TryWrite(true);
    }

    private async Task RateAsync(CancellationToken cancel)
    {
        try
        {
            var spec = maps.Spec;
            var settings = await rating.SettingsAsync(spec.Storage.Disk, spec.Admission, cancel);
            if (!_rated || settings.Disk != disk.Settings.Disk)
            {
                log.Rated((long)settings.Disk.Bandwidth, (long)settings.Disk.Iops);
            }

            disk.Configure(settings);
            _rated = true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (_lastFailure != error.Message)
            {
                log.CalibrationFailed(_lastFailure = error.Message);
            }
        }
    }
}
