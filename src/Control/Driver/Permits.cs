namespace Rondo.Control.Driver;

/// <summary>Limits how many objects do one kind of work at once. The lowest rank goes first, and then whoever came first.</summary>
/// <param name="signal">Called with an object that was waiting and now holds a permit.</param>
internal sealed class Permits(int count, Action<string> signal)
{
    private readonly HashSet<string> _holders = [];
    private readonly SortedDictionary<(int Rank, long Arrival), string> _queue = [];
    private readonly Dictionary<string, (int Rank, long Arrival)> _waiting = [];
    private long _arrivals;

    public IReadOnlyCollection<string> Holders => _holders;

    /// <summary>Takes or keeps a permit, or else joins the queue.</summary>
    public bool TryTake(string name, int rank = 0)
    {
        if (_holders.Count < count || _holders.Contains(name))
        {
            _holders.Add(name);
            return true;
        }

        if (!_waiting.TryGetValue(name, out var place) || place.Rank != rank)
        {
            LeaveQueue(name);
            _arrivals++;
            _waiting[name] = (rank, _arrivals);
            _queue[(rank, _arrivals)] = name;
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
        while (_holders.Count < count && _queue.Count > 0)
        {
            var next = _queue.Values.First();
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
