namespace Rondo.Nodes.Runtime;

/// <summary>The last few events of some kind, for the console.</summary>
internal sealed class RecentEvents<T>(NodeClock clock, int maxEvents)
{
    private readonly Queue<(TimeSpan At, T Event)> _events = new();

    public void Add(T item)
    {
        if (_events.Count == maxEvents)
        {
            _events.Dequeue();
        }

        _events.Enqueue((clock.Now, item));
    }

    public IEnumerable<(long AgeMs, T Event)> Within(TimeSpan age)
    {
        var now = clock.Now;
        return _events.Where(item => now - item.At < age).Select(item => ((long)(now - item.At).TotalMilliseconds, item.Event));
    }
}
