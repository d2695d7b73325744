using Rondo.Core.Scheduling;

namespace Rondo.Simulation.World;

/// <summary>A read, and whoever waits for it.</summary>
internal sealed class AwaitedRead(ReadPurpose purpose, long address, int bytes) : DiskRead(purpose, address, bytes)
{
    public TaskCompletionSource<bool> Done { get; } = new();
}

/// <summary>A disk that does one read at a time, in the controller's order, and takes as long as its model says.</summary>
internal sealed class SimulatedDisk(VirtualTime time, DiskSettings settings)
{
    private bool _reading;
    private TimeSpan _askAt = TimeSpan.MaxValue;
    private TimeSpan _busy;
    private TimeSpan _busyUntil;

    public DiskController Controller { get; } = new(settings);

    /// <summary>How many times slower than its model the disk really is.</summary>
    public double Slowness { get; set; } = 1;

    /// <summary>The time spent reading so far.</summary>
    public TimeSpan Busy => _busy - (_busyUntil > time.Now ? _busyUntil - time.Now : TimeSpan.Zero);

    /// <returns>False when the queue is full, or the read was still waiting when its asker gave up.</returns>
    public Task<bool> ReadAsync(AwaitedRead read, TimeSpan? giveUpAt = null)
    {
        if (!Controller.Enqueue(read, time.Now))
        {
            return Task.FromResult(false);
        }

        if (giveUpAt is { } limit)
        {
            time.At(limit, () => _ = Controller.Cancel(read) && read.Done.TrySetResult(false));
        }

        AskAt(time.Now);
        return read.Done.Task;
    }

    /// <summary>Asking in an event of its own lets reads that come at one moment share a round.</summary>
    private void AskAt(TimeSpan when)
    {
        if (!_reading && when < _askAt)
        {
            time.At(_askAt = when, Ask);
        }
    }

    private void Ask()
    {
        _askAt = TimeSpan.MaxValue;
        if (_reading)
        {
            return;
        }

        if (Controller.Next(time.Now) is not AwaitedRead read)
        {
            AskAt(Controller.WakeAt ?? TimeSpan.MaxValue);
            return;
        }

        var taken = read.Expected * Slowness;
        _reading = true;
        _busy = _busy + taken;
        _busyUntil = time.Now + taken;
        time.After(taken, () =>
        {
            _reading = false;
            Controller.Complete(read, taken, time.Now);
            read.Done.SetResult(true);
            AskAt(time.Now);
        });
    }
}
