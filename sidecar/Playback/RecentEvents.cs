namespace Rondo.Sidecar.Playback;

/// <summary>The last few of something, for the console.</summary>
internal sealed class RecentEvents<T>(NodeClock clock, int most)
{
    private readonly Queue<(TimeSpan At, T Event)> _events = new();

    public void Add(T item)
    {
        lock (_events)
        {
            if (_events.Count == most)
            {
                _events.Dequeue();
            }

            _events.Enqueue((clock.Now, item));
        }
    }

    public (long AgeMs, T Event)[] Within(TimeSpan age)
    {
        lock (_events)
        {
            var now = clock.Now;
            return [.. _events.Where(item => now - item.At < age)
                .Select(item => ((long)(now - item.At).TotalMilliseconds, item.Event))];
        }
    }
}
