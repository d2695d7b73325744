using System.Runtime.ExceptionServices;
using Rondo.Core;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Rating;

namespace Rondo.Nodes.Storage.Disks;

/// <summary>Feeds a disk with jobs in the order that its <see cref="DiskController"/> chooses.</summary>
internal sealed class DiskEngine
{
    /// <summary>A disk has hung when it finishes nothing for this many times what its jobs should take.</summary>
    private const int HungFactor = 20;

    /// <summary>It is given at least this long, since a flush or a retried sector can hold up a healthy one.</summary>
    private static readonly TimeSpan MinHung = TimeSpan.FromSeconds(3);

    /// <summary>One disk of an array can hang while the others go on. So no single job may take this many times as long either.</summary>
    private const int StuckFactor = 3;

    /// <summary>The reads that fill idle time repeat the sizes of this many real ones.</summary>
    private const int RememberedSizes = 64;

    /// <summary>How much oversleeping a modelled disk makes up for.</summary>
    private static readonly TimeSpan MaxCatchUp = TimeSpan.FromMilliseconds(100);

    /// <summary>Timers count in whole milliseconds, and one that fired early would find nothing to do.</summary>
    private static readonly TimeSpan TimerSlack = TimeSpan.FromMilliseconds(1);

    private readonly NodeContext _node;
    private readonly IDisk _disk;
    private readonly DiskMetrics _metrics;
    private readonly Dictionary<DiskJob, TimeSpan> _startedAt = [];
    private readonly int[] _recentSizes = [.. Enumerable.Repeat(DiskMeasurement.LargeBytes, RememberedSizes)];
    private long _chunkReads;
    private Func<int, DiskJob?>? _filler;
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

    /// <summary>Until then no background job is taken, because the device is being measured.</summary>
    public TimeSpan QuietUntil { get; set; }

    /// <summary>Only those that are sure to have reached the device.</summary>
    public long ReadsDone { get; private set; }

    public long BytesDone { get; private set; }

    /// <summary>Whether more than a read that fills idle time is waiting.</summary>
    public bool HasWaitingWork => Controller.Queued > (_filler is null ? 0 : 1);

    /// <summary>How long the disk has had nothing to do.</summary>
    public TimeSpan IdleFor => Controller.Reading + Controller.Queued == 0 ? _node.Now - _progressAt : TimeSpan.Zero;

    public bool HasHung
    {
        get
        {
            var limit = TimeSpan.Max(MinHung, HungFactor * Controller.InFlight);
            return _startedAt.Count > 0 && (_node.Now - _progressAt > limit || _node.Now - _startedAt.Values.Min() > StuckFactor * limit);
        }
    }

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

    public void SetShare(double share, double usedByOthers)
    {
        Controller.SetShare(share, usedByOthers, _node.Now);
        StartJobs();
    }

    /// <param name="filler">Makes a read of so many bytes whenever the disk has nothing else to do; null to leave it idle.</param>
    public void FillIdleTime(Func<int, DiskJob?>? filler)
    {
        _filler = filler;
        StartJobs();
    }

    /// <summary>Starts a job only to see that the disk answers.</summary>
    public void Check(DiskJob? job)
    {
        Queue(job);
        StartJobs();
    }

    public void PublishMetrics() => _metrics.Show(Status, Controller);

    /// <summary>Waits for the job's turn and does it. Cancelling takes it out of the queue; once begun, it is finished.</summary>
    public async Task RunAsync(DiskJob job, CancellationToken cancel)
    {
        while (job.Purpose == ReadPurpose.Background && _node.Now < QuietUntil)
        {
            await _node.Clock.UntilAsync(QuietUntil + TimerSlack, cancel);
        }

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

    /// <summary>Queues a job that nobody waits for, and whose failure says nothing that a real read would not.</summary>
    private void Queue(DiskJob? job)
    {
        if (job is not null)
        {
            Controller.Enqueue(job, _node.Now);
        }
    }

    private void StartJobs()
    {
        while (Controller.HasRoom)
        {
            if (_filler is not null && Controller.Queued == 0 && _node.Now >= QuietUntil)
            {
                Queue(_filler(_recentSizes[_node.Random.Next(RememberedSizes)]));
            }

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

            _startedAt.Add(job, now);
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
        _startedAt.Remove(job);
        _metrics.Completed(job, taken, late);
        Count(job);
        if (job.Failure is not null)
        {
            // A disk that fails every read at once must not be asked as fast as it can fail.
            _filler = null;
        }

        StartJobs();
        job.Done.SetResult();
    }

    private void Count(DiskJob job)
    {
        if (job.Source is not null)
        {
            ReadsDone++;
            BytesDone += job.Bytes;
        }

        if (job.IsChunkRead)
        {
            _recentSizes[_chunkReads % RememberedSizes] = job.Bytes;
            _chunkReads++;
        }
    }

    /// <summary>A paced disk holds back reads that are not due, and says when to ask again.</summary>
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
