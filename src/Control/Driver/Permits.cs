namespace Rondo.Control.Driver;

/// <summary>Limits how many objects do one kind of work at once, first come first served.</summary>
/// <param name="signal">Called with an object that was waiting and now holds a permit.</param>
internal sealed class Permits(int count, Action<string> signal)
{
    private readonly HashSet<string> _holders = [];
    private readonly LinkedList<string> _queue = [];
    private readonly Dictionary<string, LinkedListNode<string>> _waiting = [];

    public IReadOnlyCollection<string> Holders => _holders;

    /// <summary>Takes or keeps a permit, or else joins the queue.</summary>
    public bool TryTake(string name)
    {
        if (_holders.Count < count || _holders.Contains(name))
        {
            _holders.Add(name);
            return true;
        }

        if (!_waiting.ContainsKey(name))
        {
            _waiting[name] = _queue.AddLast(name);
        }

        return false;
    }

    /// <summary>Counts work that is under way already, even beyond the limit.</summary>
    public void Occupy(string name)
    {
        LeaveQueue(name);
        _holders.Add(name);
    }

    /// <summary>Gives up the permit, or the place in the queue.</summary>
    public void Release(string name)
    {
        LeaveQueue(name);
        _holders.Remove(name);
        while (_holders.Count < count && _queue.First?.Value is { } next)
        {
            Occupy(next);
            signal(next);
        }
    }

    private void LeaveQueue(string name)
    {
        if (_waiting.Remove(name, out var place))
        {
            _queue.Remove(place);
        }
    }
}
