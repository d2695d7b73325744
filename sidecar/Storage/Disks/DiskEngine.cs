using Grpc.Core;
using Prometheus;
using Rondo.Core;
using Rondo.Core.Admission.Disks.Policies;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Placing;

namespace Rondo.Sidecar.Storage.Disks;

/// <summary>Drives a <see cref="DiskController"/> with a real clock, real threads and real reads.</summary>
internal sealed class DiskEngine : IDisposable
{
    private const int Readers = 4;

    /// <summary>Short reads overlap, to hide a fast device's latency; long ones go one by one, to keep the round's order.</summary>
    private static readonly TimeSpan MaxOverlap = TimeSpan.FromMilliseconds(5);

    /// <summary>Behind a read up to this long a second may wait in the device, so that a busy processor leaves no gap.</summary>
    private static readonly TimeSpan MaxPaired = TimeSpan.FromMilliseconds(50);

    /// <summary>How much oversleeping a modelled disk makes up for.</summary>
    private static readonly TimeSpan MaxCatchUp = TimeSpan.FromMilliseconds(100);

    // Not a Lock, because the readers wait on it.
    private readonly object _gate = new();
    private readonly DiskController _controller;
    private readonly DiskMetrics _metrics;
    private readonly TimeProvider _time;
    private readonly long _started;
    private readonly IDisposable _gauges;
    private TimeSpan _lastEnded;
    private TimeSpan _modelFreeAt;
    private Scattering? _scattering;
    private bool _stopped;

    public DiskEngine(DiskSettings settings, TimeProvider time, IMetricFactory metrics)
    {
        _controller = new(settings);
        _metrics = new(metrics);
        _time = time;
        _started = time.GetTimestamp();
        _controller.RoundPlanned += _metrics.Planned;
        _gauges = time.CreateTimer(_ => _metrics.Show(Status), null, TimeSpan.Zero, TimeSpan.FromMilliseconds(500));
        for (var reader = 0; reader < Readers; reader++)
        {
            new Thread(Serve) { IsBackground = true, Name = "rondo-disk" }.Start();
        }
    }

    public DiskSettings Settings => _controller.Settings;

    public DiskStatus Status => Decide((controller, now) => controller.Status(now));

    public bool HasStreams => _controller.Streams > 0;

    private TimeSpan Now => _time.GetElapsedTime(_started);

    /// <summary>Calls the controller, with the time, while nothing else does.</summary>
    public T Decide<T>(Func<DiskController, TimeSpan, T> decision)
    {
        lock (_gate)
        {
            return decision(_controller, Now);
        }
    }

    public void Decide(Action<DiskController, TimeSpan> decision)
    {
        lock (_gate)
        {
            decision(_controller, Now);
        }
    }

    public void Configure(DiskSettings settings)
    {
        lock (_gate)
        {
            // A change prices every booking again, so policies that have no use for the scattering are spared it.
            _scattering = settings.Disk == Settings.Disk ? _scattering : null;
            var wanted = settings.Policy is DiskPolicyKind.RoundRobin or DiskPolicyKind.Qpms;
            _controller.Configure(settings with { Scattering = wanted ? _scattering : null }, Now);
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>Says how far apart the chunks of a strand lie on this disk; null when that is not known.</summary>
    public void Scatter(Scattering? scattering)
    {
        lock (_gate)
        {
            _scattering = scattering;
            Configure(Settings);
        }
    }

    /// <summary>Waits for the job's turn and does it. Cancelling takes it out of the queue; once begun, it is finished.</summary>
    public async Task RunAsync(DiskJob job, CancellationToken cancel)
    {
        lock (_gate)
        {
            if (_stopped)
            {
                throw Faults.Of(StatusCode.Unavailable, "The node is stopping.");
            }

            if (!_controller.Enqueue(job, Now))
            {
                throw Faults.Full("The disk's queue is full.");
            }

            Monitor.Pulse(_gate);
        }

        using (cancel.UnsafeRegister((_, token) => Withdraw(job, token), null))
        {
            await job.Finished.Task;
        }
    }

    /// <summary>The readers finish what is queued, and then end.</summary>
    public void Dispose()
    {
        _gauges.Dispose();
        lock (_gate)
        {
            _stopped = true;
            Monitor.PulseAll(_gate);
        }
    }

    private void Withdraw(DiskJob job, CancellationToken token)
    {
        if (Decide((controller, _) => controller.Cancel(job)))
        {
            job.Finished.SetCanceled(token);
        }
    }

    private void Serve()
    {
        using var processor = new ProcessorWait();
        while (Take() is var (job, holdUntil))
        {
            var waited = processor.Total;
            var began = Now;
            var failure = Try(job.Work);
            var ended = Now;
            waited = ended - began > job.Expected ? processor.Total - waited : TimeSpan.Zero;
            if (holdUntil > ended)
            {
                Thread.Sleep((int)Math.Ceiling((holdUntil.Value - ended).TotalMilliseconds));
            }

            lock (_gate)
            {
                var alone = ended - TimeSpan.Max(began, _lastEnded) - waited;
                var taken = TimeSpan.Max(alone, holdUntil is null ? TimeSpan.Zero : job.Expected);
                _lastEnded = TimeSpan.Max(_lastEnded, ended);
                _metrics.Completed(job, taken, late: _controller.Complete(job, taken, Now));
            }

            _ = failure is null ? job.Finished.TrySetResult() : job.Finished.TrySetException(failure);
        }
    }

    private static Exception? Try(Action work)
    {
        try
        {
            work();
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }

    /// <returns>The next job and, on a modelled disk, when it ends; null once the engine has stopped.</returns>
    private (DiskJob Job, TimeSpan? HoldUntil)? Take()
    {
        lock (_gate)
        {
            while (!_stopped || _controller.Queued > 0)
            {
                var modelled = Settings.Disk.IsModelled;
                var now = Now;
                if (_controller.Reading > 0
                    && (modelled || _controller.InFlight > (_controller.Reading == 1 ? MaxPaired : MaxOverlap)))
                {
                    Monitor.Wait(_gate);
                }
                else if (_controller.Next(now) is DiskJob job)
                {
                    if (modelled)
                    {
                        _modelFreeAt = TimeSpan.Max(TimeSpan.Max(_modelFreeAt, job.Arrived), now - MaxCatchUp) + job.Expected;
                        return (job, _modelFreeAt);
                    }

                    if (_controller.Queued > 0)
                    {
                        Monitor.Pulse(_gate);
                    }

                    return (job, null);
                }
                else
                {
                    Monitor.Wait(_gate, _controller.WakeAt is { } wake ? (int)(wake - now).TotalMilliseconds + 1 : Timeout.Infinite);
                }
            }

            Monitor.PulseAll(_gate);
            return null;
        }
    }
}
