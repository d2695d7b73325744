namespace Rondo.Control.Driver;

/// <summary>Limits how many objects do one kind of work at once. The lowest rank goes first, and then whoever came first.</summary>
/// <param name="signal">Called with an object that was waiting and now holds a permit, or has another place.</param>
internal sealed class Permits(int count, Action<string> signal)
{
    /// <summary>Each step forward is a write to an object's status, so a place is rounded up to one of these.</summary>
    private static readonly int[] ShownPlaces = [1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 100_000];

    private readonly Dictionary<string, int> _holders = [];
    private readonly SortedList<(int Rank, long Arrival), string> _queue = [];
    private readonly Dictionary<string, (int Rank, long Arrival)> _waiting = [];
    private long _arrivals;

    /// <summary>For a queue that people steer: it tells of places, and one who outranks a holder gets a permit beyond the count.</summary>
    public bool IsSteered { get; init; }

    /// <summary>While this is set, nobody gets a permit.</summary>
    public bool IsPaused
    {
        get;
        set
        {
            field = value;
            Promote();
        }
    }

    public IReadOnlyCollection<string> Holders => _holders.Keys;

    public bool HasQueue => _queue.Count > 0;

    public bool IsHeldBy(string name) => _holders.ContainsKey(name);

    /// <summary>Counted from 1, and rounded up. Null for one who is not waiting.</summary>
    public int? PlaceOf(string name) => _waiting.TryGetValue(name, out var key)
        ? ShownPlaces.FirstOrDefault(place => place > _queue.IndexOfKey(key), ShownPlaces[^1])
        : null;

    /// <summary>Whether a holder should give up its permit as soon as that costs it little.</summary>
    public bool ShouldYield(string name) => IsPaused || (_holders.Count > count && _holders[name] == _holders.Values.Max());

    /// <summary>Takes or keeps a permit, or else joins the queue.</summary>
    public bool TryTake(string name, int rank = 0)
    {
        if (IsHeldBy(name) || (HasRoomFor(rank) && !_waiting.ContainsKey(name)))
        {
            _holders[name] = rank;
        }
        else if (!_waiting.TryGetValue(name, out var place) || place.Rank != rank)
        {
            LeaveQueue(name);
            _arrivals++;
            _waiting[name] = (rank, _arrivals);
            _queue[(rank, _arrivals)] = name;
            SignalMoved(_queue.IndexOfKey((rank, _arrivals)), by: 1);
        }

        Promote();
        return IsHeldBy(name);
    }

    /// <summary>Counts work that is under way already, even beyond the limit.</summary>
    public void Occupy(string name, int rank = 0)
    {
        LeaveQueue(name);
        _holders[name] = rank;
    }

    /// <summary>Gives up the permit, or the place in the queue.</summary>
    public void Release(string name)
    {
        LeaveQueue(name);
        _holders.Remove(name);
        Promote();
    }

    private bool HasRoomFor(int rank) =>
        !IsPaused && (_holders.Count < count || (IsSteered && _holders.Count == count && rank < _holders.Values.Max()));

    private void Promote()
    {
        while (HasQueue && HasRoomFor(_queue.GetKeyAtIndex(0).Rank))
        {
            var next = _queue.GetValueAtIndex(0);
            Occupy(next, _queue.GetKeyAtIndex(0).Rank);
            signal(next);
        }
    }

    private void LeaveQueue(string name)
    {
        if (_waiting.Remove(name, out var place))
        {
            var index = _queue.IndexOfKey(place);
            _queue.RemoveAt(index);
            SignalMoved(index, by: -1);
        }
    }

    /// <summary>Signals those, from an index on, whose rounded place has changed by a step back or forward.</summary>
    private void SignalMoved(int from, int by)
    {
        var crossed = ShownPlaces.Select(place => by > 0 ? place : place - 1);
        foreach (var index in crossed.Where(index => IsSteered && index >= from && index < _queue.Count))
        {
            signal(_queue.GetValueAtIndex(index));
        }
    }
}
