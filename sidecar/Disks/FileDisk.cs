using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Rondo.Api.Clusters;
using Rondo.Core;
using Rondo.Core.Scheduling;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Disks;

/// <summary>A folder on a real device, read and written by real threads.</summary>
internal sealed class FileDisk : IDisk, IDisposable
{
    /// <summary>Enough that a few long flushes hold up no read of a title or an index.</summary>
    private const int UnscheduledThreads = 16;

    private readonly BlockingThreads _scheduled = new("rondo-disk", DiskEngine.MaxInFlight);
    private readonly BlockingThreads _unscheduled = new("rondo-files", UnscheduledThreads);
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly Lock _lock = new();
    private readonly StoredCalibration _calibration;
    private readonly int _sharers;
    private TimeSpan _lastEnded;

    /// <param name="subfolder">Of the node's data folder.</param>
    public FileDisk(NodeOptions options, string subfolder, ILogger log)
    {
        var data = Path.TrimEndingDirectorySeparator(Path.GetFullPath(options.DataDirectory));
        var folder = Path.Combine(data, subfolder);
        Volume = new PackFiles(folder, log);
        _sharers = options.DeviceSharers;
        _calibration = new(folder, _sharers, Path.GetDirectoryName(data));
    }

    public IPackVolume Volume { get; }

    private TimeSpan Now => Stopwatch.GetElapsedTime(_started);

    public async Task<DiskSettings> RateAsync(DiskSpec disk, AdmissionSpec admission)
    {
        var measured = disk.ToModel() is null ? await RunUnscheduledAsync(_calibration.Get) : null;
        return disk.ToSettings(admission, measured is null ? null : new(measured.Bandwidth, measured.Iops), _sharers);
    }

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
