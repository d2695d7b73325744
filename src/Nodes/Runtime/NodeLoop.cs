namespace Rondo.Nodes.Runtime;

/// <summary>The order in which a loop takes its work. Everything that an urgent task awaits continues as urgent.</summary>
internal enum Priority
{
    /// <summary>Heartbeats and the disk's next read, which must not wait behind a queue of bookings.</summary>
    Urgent,
    Normal,
}

/// <summary>
/// Runs all of one node's code, one piece at a time, so that its state needs no locks. Code on the loop comes back to it after each
/// <c>await</c>, and must never block. The loop has no thread of its own: a caller who finds it idle runs it.
/// </summary>
internal sealed class NodeLoop : IDisposable
{
    private readonly Lock _lock = new();
    private readonly Queue<Work> _urgent = new();
    private readonly Queue<Work> _normal = new();
    private readonly Context[] _contexts;
    private readonly Action<Action> _schedule;
    private readonly Action<Exception> _crash;
    private readonly Action _drain;
    private bool _running;
    private bool _stopped;

    /// <param name="schedule">Calls its argument soon, and not before it has returned.</param>
    /// <param name="crash">Told of an exception in work that nobody awaits. The node cannot be trusted after that.</param>
    public NodeLoop(Action<Action> schedule, Action<Exception> crash)
    {
        _contexts = [new(this, Priority.Urgent), new(this, Priority.Normal)];
        _schedule = schedule;
        _crash = crash;
        _drain = Drain;
    }

    /// <summary>Queues work that nobody waits for. Any thread may call this.</summary>
    public void Start(Func<Task> work, Priority priority = Priority.Normal) =>
        Post(new(static state => Observe((Func<Task>)state!), work, priority));

    /// <summary>Queues an action. Any thread may call this.</summary>
    public void Post(Action action, Priority priority = Priority.Normal) => Post(new(static state => ((Action)state!)(), action, priority));

    /// <summary>The way into the node from outside. On an idle loop the work starts on the calling thread, which spares a switch.</summary>
    public Task<T> RunAsync<T>(Func<Task<T>> work, Priority priority = Priority.Normal)
    {
        if (!TryClaim())
        {
            var started = new TaskCompletionSource<Task<T>>();
            Post(() => started.SetResult(Begin(work)), priority);
            return started.Task.Unwrap();
        }

        var outer = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(_contexts[(int)priority]);
        var result = Begin(work);
        SynchronizationContext.SetSynchronizationContext(outer);
        HandOver();
        return result;
    }

    /// <summary>Ends the node as a kill would: nothing more of it runs.</summary>
    public void Dispose()
    {
        lock (_lock)
        {
            _stopped = true;
            _urgent.Clear();
            _normal.Clear();
        }
    }

    private static Task<T> Begin<T>(Func<Task<T>> work)
    {
        try
        {
            return work();
        }
        catch (Exception error)
        {
            return Task.FromException<T>(error);
        }
    }

    /// <summary>An async void method throws on its context, where <see cref="Drain"/> catches it.</summary>
    private static async void Observe(Func<Task> work) => await work();

    private bool TryClaim()
    {
        lock (_lock)
        {
            if (_running || _stopped)
            {
                return false;
            }

            _running = true;
            return true;
        }
    }

    /// <summary>Gives a caller its thread back. What was queued meanwhile is run elsewhere.</summary>
    private void HandOver()
    {
        lock (_lock)
        {
            _running = _urgent.Count + _normal.Count > 0;
            if (!_running)
            {
                return;
            }
        }

        _schedule(_drain);
    }

    private void Post(Work work)
    {
        lock (_lock)
        {
            if (_stopped)
            {
                return;
            }

            (work.Priority == Priority.Urgent ? _urgent : _normal).Enqueue(work);
            if (_running)
            {
                return;
            }

            _running = true;
        }

        _schedule(_drain);
    }

    private bool TryTake(out Work work)
    {
        lock (_lock)
        {
            _running = _urgent.TryDequeue(out work) || _normal.TryDequeue(out work);
            return _running;
        }
    }

    private void Drain()
    {
        var outer = SynchronizationContext.Current;
        try
        {
            while (TryTake(out var work))
            {
                SynchronizationContext.SetSynchronizationContext(_contexts[(int)work.Priority]);
                work.Callback(work.State);
            }
        }
        catch (Exception error)
        {
            Dispose();
            _crash(error);
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(outer);
        }
    }

    private readonly record struct Work(SendOrPostCallback Callback, object? State, Priority Priority);

    private sealed class Context(NodeLoop loop, Priority priority) : SynchronizationContext
    {
        public override void Post(SendOrPostCallback d, object? state) => loop.Post(new(d, state, priority));
    }
}
