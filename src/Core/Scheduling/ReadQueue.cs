namespace Rondo.Core.Scheduling;

/// <summary>The reads that wait for a disk: by purpose in order of arrival, and the reserved ones by deadline as well.</summary>
internal sealed class ReadQueue
{
    public const int MaxReserved = 65_536;

    /// <summary>The limit on reads without a reservation, for each purpose.</summary>
    public const int MaxUnreserved = 4096;

    private static readonly Comparer<DiskRead> EarliestFirst =
        Comparer<DiskRead>.Create(
            (one, other) => (one.Deadline!.Value, one.Sequence).CompareTo((other.Deadline!.Value, other.Sequence)));

    private readonly LinkedList<DiskRead>[] _byArrival = [[], [], []];
    private long _sequence;

    public SortedSet<DiskRead> Guaranteed { get; } = new(EarliestFirst);

    public SortedSet<DiskRead> Predictive { get; } = new(EarliestFirst);

    public int Count { get; private set; }

    public LinkedList<DiskRead> this[ReadPurpose purpose] => _byArrival[(int)purpose];

    public bool TryAdd(DiskRead read)
    {
        Invariant.Check(read.Place is null, "a read is queued only once");
        var reserved = Guaranteed.Count + Predictive.Count;
        var unreserved = this[read.Purpose].Count - (read.Purpose == ReadPurpose.Stream ? reserved : 0);
        var isFull = read.Booked is null ? unreserved >= MaxUnreserved : reserved >= MaxReserved;
        if (isFull)
        {
            return false;
        }

        _sequence++;
        read.Sequence = _sequence;
        read.Place = this[read.Purpose].AddLast(read);
        ByDeadline(read)?.Add(read);
        Count++;
        CheckCounts();
        return true;
    }

    public bool Remove(DiskRead read)
    {
        if (read.Place is null)
        {
            return false;
        }

        this[read.Purpose].Remove(read.Place);
        read.Place = null;
        ByDeadline(read)?.Remove(read);
        Count--;
        CheckCounts();
        return true;
    }

    private void CheckCounts()
    {
        var streams = this[ReadPurpose.Stream].Count;
        var others = this[ReadPurpose.Spare].Count + this[ReadPurpose.Background].Count;
        Invariant.Check(Count == streams + others, "the count of queued reads matches the lists");
        Invariant.Check(Guaranteed.Count + Predictive.Count <= streams, "every read with a deadline is a queued stream read");
    }

    private SortedSet<DiskRead>? ByDeadline(DiskRead read)
    {
        if (read.Booked is not { } step)
        {
            return null;
        }

        return step.Booking.IsGuaranteed ? Guaranteed : Predictive;
    }
}
