using Rondo.Core;

namespace Rondo.Nodes.Runtime;

/// <summary>
/// A semaphore with a bounded queue, for use on a loop. The framework's own wake their waiters on the thread pool, which the
/// simulator could not replay.
/// </summary>
internal sealed class Limiter(long permits, long maxWaiting = long.MaxValue)
{
    private readonly LinkedList<(long Count, TaskCompletionSource Granted)> _queue = [];
    private long _taken;
    private long _waiting;

    public bool IsIdle => _taken == 0;

    public long Taken => _taken;

    /// <summary>Waits in order of arrival.</summary>
    /// <returns>False when the queue is full.</returns>
    public async ValueTask<bool> TryAcquireAsync(long count = 1, CancellationToken cancel = default)
    {
        if (_queue.Count == 0 && _taken + count <= permits)
        {
            _taken += count;
            return true;
        }

        if (count > maxWaiting - _waiting)
        {
            return false;
        }

        var waiter = _queue.AddLast((count, new TaskCompletionSource()));
        _waiting += count;
        try
        {
            await waiter.Value.Granted.Task.WaitAsync(cancel);
        }
        catch (OperationCanceledException)
        {
            GiveUp(waiter);
            throw;
        }

        // Otherwise the waiter would run inside the call that released the permits.
        await Task.Yield();
        return true;
    }

    public void Release(long count = 1)
    {
        _taken -= count;
        Invariant.Check(_taken >= 0, "only permits that were taken are released");
        while (_queue.First?.Value is { Granted: not null } next && _taken + next.Count <= permits)
        {
            _queue.RemoveFirst();
            _waiting -= next.Count;
            _taken += next.Count;
            next.Granted.SetResult();
        }
    }

    /// <summary>Runs work while holding one permit. The queue must be unbounded.</summary>
    public async Task<T> RunAsync<T>(Func<Task<T>> work)
    {
        var acquired = await TryAcquireAsync();
        Invariant.Check(acquired, "an unbounded queue is never full");
        try
        {
            return await work();
        }
        finally
        {
            Release();
        }
    }

    private void GiveUp(LinkedListNode<(long Count, TaskCompletionSource Granted)> waiter)
    {
        var wasGranted = waiter.List is null;
        if (!wasGranted)
        {
            _queue.Remove(waiter);
            _waiting -= waiter.Value.Count;
        }

        Release(wasGranted ? waiter.Value.Count : 0);
    }
}
