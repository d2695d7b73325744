using Prometheus;
using Rondo.Core.Scheduling;

namespace Rondo.Nodes.Storage.Disks;

internal sealed class DiskMetrics(IMetricFactory metrics)
{
    private readonly Counter.Child[] _reads = ByPurpose(metrics, "rondo_disk_reads_total", "Chunks read from the disk.");
    private readonly Counter.Child[] _bytes = ByPurpose(metrics, "rondo_disk_read_bytes_total", "Bytes read from the disk.");
    private readonly Counter _busy = metrics.CreateCounter("rondo_disk_busy_seconds_total", "Time that the disk spent reading.");
    private readonly Counter _late =
        metrics.CreateCounter("rondo_disk_late_reads_total", "Reserved reads that missed their deadline.");
    private readonly Gauge _reserved =
        metrics.CreateGauge("rondo_disk_reserved_ratio", "The share of the disk's time that streams hold.");
    private readonly Gauge _slowdown =
        metrics.CreateGauge("rondo_disk_slowdown_ratio", "How many times slower than its rating the disk runs.");
    private readonly Gauge _rating =
        metrics.CreateGauge("rondo_disk_rated_bytes_per_second", "The bandwidth that is counted on from the whole device.");
    private readonly Gauge _share = metrics.CreateGauge("rondo_disk_share_ratio", "How much of the device's time is this node's.");
    private readonly Histogram _rounds = metrics.CreateHistogram(
        "rondo_round_seconds",
        "The disk time planned for each round.",
        new HistogramConfiguration { Buckets = [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1] });

    public void Planned(TimeSpan round) => _rounds.Observe(round.TotalSeconds);

    public void Completed(DiskJob job, TimeSpan taken, bool late)
    {
        if (job.IsChunkRead)
        {
            _reads[(int)job.Purpose].Inc();
            _bytes[(int)job.Purpose].Inc(job.Bytes);
            _busy.Inc(taken.TotalSeconds);
            _late.Inc(late ? 1 : 0);
        }
    }

    public void Show(DiskStatus status, DiskController controller)
    {
        _rating.Set(controller.Settings.Disk.Bandwidth);
        _share.Set(controller.Share);
        _reserved.Set(status.Reserved);
        _slowdown.Set(status.Slowdown);
    }

    private static Counter.Child[] ByPurpose(IMetricFactory metrics, string name, string help)
    {
        var counter = metrics.CreateCounter(name, help, ["purpose"]);
        return [.. Enum.GetNames<ReadPurpose>().Select(purpose => counter.WithLabels(purpose.ToLowerInvariant()))];
    }
}
