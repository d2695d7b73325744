using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Rondo.Core;
using Rondo.Core.Scheduling.Models;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Rating;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Disks;

/// <summary>A folder on a real device, read and written by real threads.</summary>
internal sealed class FileDisk : IDisk, IDisposable
{
    /// <summary>Enough that a few long flushes hold up no read of a title or an index.</summary>
    private const int UnscheduledThreads = 16;

    private readonly BlockingThreads _scheduled = new("rondo-disk", RatedDisk.MaxDepth);
    private readonly BlockingThreads _unscheduled = new("rondo-files", UnscheduledThreads);
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly Lock _lock = new();
    private readonly RatingFile _rating;
    private readonly Lazy<DeviceFacts> _device;
    private TimeSpan _lastEnded;

    /// <param name="subfolder">Of the node's data folder.</param>
    public FileDisk(NodeOptions options, string subfolder, ILogger log)
    {
        var data = Path.TrimEndingDirectorySeparator(Path.GetFullPath(options.DataDirectory));
        var folder = Path.Combine(data, subfolder);
        Volume = new PackFiles(folder, log);
        _rating = new(folder, options.DeviceSharers > 1 ? Path.GetDirectoryName(data) : null);
        _device = new(() => new BlockDevices().Describe(folder, options.DeviceSharers));
    }

    public IPackVolume Volume { get; }

    public DeviceFacts Device => _device.Value;

    private TimeSpan Now => Stopwatch.GetElapsedTime(_started);

    public Task<DiskRating> LoadRatingAsync() => RunUnscheduledAsync(_rating.Load);

    public Task SaveRatingAsync(DiskRating rating) => this.RunUnscheduledAsync(() => _rating.Save(rating));

    public Task<TimeSpan> RunAsync(DiskJob job, TimeSpan holdFor)
    {
        var holdUntil = Now + holdFor;
        return _scheduled.RunAsync(processor =>
        {
            var taken = Time(job, processor);
            job.Finish();
            var rest = holdUntil - Now;
            if (rest > TimeSpan.Zero)
            {
                Thread.Sleep((int)Math.Ceiling(rest.TotalMilliseconds));
            }

            return taken;
        });
    }

    public Task<T> RunUnscheduledAsync<T>(Func<T> work) => _unscheduled.RunAsync(_ => work());

    public void Dispose()
    {
        _scheduled.Dispose();
        _unscheduled.Dispose();
    }

    private TimeSpan Time(DiskJob job, ProcessorWait processor)
    {
        var waitedBefore = processor.Total;
        var began = Now;
        job.Run();
        var ended = Now;

        // Asking costs a system call, which a job that was quick enough does not need.
        var waited = ended - began > job.Expected ? processor.Total - waitedBefore : TimeSpan.Zero;
        lock (_lock)
        {
            var alone = ended - TimeSpan.Max(began, _lastEnded) - waited;
            _lastEnded = TimeSpan.Max(_lastEnded, ended);
            return TimeSpan.Max(alone, TimeSpan.Zero);
        }
    }
}
