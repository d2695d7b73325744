using System.Runtime.ExceptionServices;
using Rondo.Core;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Storage.Disks;

/// <summary>Feeds a disk with jobs in the order that its <see cref="DiskController"/> chooses.</summary>
internal sealed class DiskEngine
{
    public const int MaxInFlight = 4;

    /// <summary>A disk has hung when it finishes nothing for this many times what its jobs should take.</summary>
    private const int HungFactor = 20;

    /// <summary>It is given at least this long, since a flush or a retried sector can hold up a healthy one.</summary>
    private static readonly TimeSpan MinHung = TimeSpan.FromSeconds(3);

    /// <summary>Short reads overlap, to hide a fast device's latency; long ones go one by one, to keep the round's order.</summary>
    private static readonly TimeSpan MaxOverlap = TimeSpan.FromMilliseconds(5);

    /// <summary>Behind a read up to this long a second may wait in the device, so that a busy processor leaves no gap.</summary>
    private static readonly TimeSpan MaxPaired = TimeSpan.FromMilliseconds(50);

    /// <summary>How much oversleeping a modelled disk makes up for.</summary>
    private static readonly TimeSpan MaxCatchUp = TimeSpan.FromMilliseconds(100);

    /// <summary>Timers count in whole milliseconds, and one that fired early would find nothing to do.</summary>
    private static readonly TimeSpan TimerSlack = TimeSpan.FromMilliseconds(1);

    private readonly NodeContext _node;
    private readonly IDisk _disk;
    private readonly DiskMetrics _metrics;
    private TimeSpan _modelFreeAt;
    private TimeSpan _progressAt;
    private TimeSpan _wakeAt = TimeSpan.MaxValue;
    private Scattering? _scattering;

    public DiskEngine(NodeContext node, IDisk disk)
    {
        _node = node;
        _disk = disk;
        _metrics = new(node.Metrics);
        Controller.RoundPlanned += _metrics.Planned;
    }

    /// <summary>Stands in until the disk is rated. Nothing is admitted on it.</summary>
    public static DiskSettings Unrated { get; } = new(new RatedDisk(Bandwidth: 100e6, Iops: 100));

    public DiskController Controller { get; } = new(Unrated);

    public DiskSettings Settings => Controller.Settings;

    public DiskStatus Status => Controller.Status(_node.Now);

    public bool HasHung => Controller.Reading > 0 && _node.Now - _progressAt > TimeSpan.Max(MinHung, HungFactor * Controller.InFlight);

    public void Configure(DiskSettings settings)
    {
        if (settings.Disk != Settings.Disk)
        {
            _scattering = null;
        }

        Controller.Configure(settings with { Scattering = _scattering }, _node.Now);
        StartJobs();
    }

    /// <summary>Says how far apart the chunks of a strand lie on this disk; null when that is not known.</summary>
    public void SetScattering(Scattering? scattering)
    {
        _scattering = scattering;
        Configure(Settings);
    }

    public void PublishMetrics() => _metrics.Show(Status);

    /// <summary>Waits for the job's turn and does it. Cancelling takes it out of the queue; once begun, it is finished.</summary>
    public async Task RunAsync(DiskJob job, CancellationToken cancel)
    {
        if (!Controller.Enqueue(job, _node.Now))
        {
            throw CallFaults.Full("The disk's queue is full.");
        }

        StartJobs();
        await job.Done.Task.WaitAsync(cancel).Ended();
        if (cancel.IsCancellationRequested && Controller.Cancel(job))
        {
            throw new OperationCanceledException(cancel);
        }

        await job.Done.Task;
        if (job.Failure is { } failure)
        {
            ExceptionDispatchInfo.Throw(failure);
        }
    }

    private bool CanTakeAnother() => Controller.Reading switch
    {
        0 => true,
        _ when Settings.Disk.IsModelled => false,
        1 => Controller.InFlight <= MaxPaired,
        < MaxInFlight => Controller.InFlight <= MaxOverlap,
        _ => false,
    };

    private void StartJobs()
    {
        while (CanTakeAnother())
        {
            var now = _node.Now;
            if (Controller.Next(now) is not DiskJob job)
            {
                WakeWhenAsked();
                return;
            }

            if (Controller.Reading == 1)
            {
                _progressAt = now;
            }

            var running = _disk.RunAsync(job, HoldFor(job, now));
            _node.Loop.Start(() => CompleteAsync(job, running), Priority.Urgent);
        }
    }

    private TimeSpan HoldFor(DiskJob job, TimeSpan now)
    {
        if (!Settings.Disk.IsModelled)
        {
            return TimeSpan.Zero;
        }

        var start = TimeSpan.Max(TimeSpan.Max(_modelFreeAt, job.Arrived), now - MaxCatchUp);
        _modelFreeAt = start + job.Expected;
        return _modelFreeAt - now;
    }

    private async Task CompleteAsync(DiskJob job, Task<TimeSpan> running)
    {
        var measured = await running;
        var taken = Settings.Disk.IsModelled ? TimeSpan.Max(measured, job.Expected) : measured;
        _progressAt = _node.Now;
        var late = Controller.Complete(job, taken, _node.Now);
        _metrics.Completed(job, taken, late);
        StartJobs();
        job.Done.SetResult();
    }

    /// <summary>A disk with a declared rating holds back reads that are not due, and says when to ask again.</summary>
    private void WakeWhenAsked()
    {
        if (Controller.WakeAt is not { } wakeAt || wakeAt >= _wakeAt)
        {
            return;
        }

        _wakeAt = wakeAt;
        _node.Loop.Start(WakeAsync, Priority.Urgent);

        async Task WakeAsync()
        {
            await _node.Clock.UntilAsync(wakeAt + TimerSlack);
            if (_wakeAt == wakeAt)
            {
                _wakeAt = TimeSpan.MaxValue;
                StartJobs();
            }
        }
    }
}
