namespace Rondo.Sidecar.Disks;

/// <summary>
/// Threads for calls that block on a disk or compute for long, started as needed. On the thread pool they would delay heartbeats.
/// </summary>
internal sealed class BlockingThreads(string name, int maxThreads) : IDisposable
{
    // Not a Lock, because the threads wait on it.
    private readonly object _gate = new();
    private readonly Queue<Action<ProcessorWait>> _queue = new();
    private int _threads;
    private int _idle;
    private bool _stopped;

    /// <param name="work">It is handed the count of its thread's waits for a processor.</param>
    public Task<T> RunAsync<T>(Func<ProcessorWait, T> work)
    {
        var result = new TaskCompletionSource<T>();
        lock (_gate)
        {
            _queue.Enqueue(processor => Run(work, processor, result));
            if (_queue.Count > _idle && _threads < maxThreads)
            {
                _threads++;
                new Thread(Serve) { IsBackground = true, Name = name }.UnsafeStart();
            }

            Monitor.Pulse(_gate);
        }

        return result.Task;
    }

    /// <summary>The threads finish what is queued, and then end.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            _stopped = true;
            Monitor.PulseAll(_gate);
        }
    }

    private static void Run<T>(Func<ProcessorWait, T> work, ProcessorWait processor, TaskCompletionSource<T> result)
    {
        try
        {
            result.SetResult(work(processor));
        }
        catch (Exception error)
        {
            result.TrySetException(error);
        }
    }

    private void Serve()
    {
        using var processor = new ProcessorWait();
        while (Take() is { } work)
        {
            work(processor);
        }
    }

    private Action<ProcessorWait>? Take()
    {
        lock (_gate)
        {
            _idle++;
            while (_queue.Count == 0 && !_stopped)
            {
                Monitor.Wait(_gate);
            }

            _idle--;
            return _queue.TryDequeue(out var work) ? work : null;
        }
    }
}
