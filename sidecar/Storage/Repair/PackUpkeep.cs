using Microsoft.Extensions.Hosting;
using Prometheus;
using Rondo.Api.Clusters;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;

namespace Rondo.Sidecar.Storage.Repair;

/// <summary>What a folder of packs needs done in the background for as long as it is in use.</summary>
/// <param name="spec">The disk's spec as it is now.</param>
internal sealed class PackUpkeep(
    PackFolder folder, PackReader reader, DiskEngine disk, Func<DiskSpec> spec, TimeProvider time, IMetricFactory metrics)
    : BackgroundService
{
    /// <summary>Ends with the first loop that does, so that a fault in one is not hidden behind the others.</summary>
    protected override async Task ExecuteAsync(CancellationToken stoppingToken) => await await Task.WhenAny(
    [
        .. new Scrubber(folder, reader, disk, spec, time).Start(stoppingToken),
        new LayoutSurvey(folder, reader, disk, spec, time, metrics).RunAsync(stoppingToken),
    ]);
}
