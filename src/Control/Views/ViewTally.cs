using Rondo.Protocol;

namespace Rondo.Control.Views;

/// <summary>Adds up the parts that the interface nodes have seen of one stream.</summary>
internal sealed class ViewTally(ulong viewer)
{
    private readonly SortedDictionary<int, long> _sentMs = [];
    private readonly ViewPart _sum = new() { TopRate = 1 };
    private DateTimeOffset _first = DateTimeOffset.MaxValue;
    private DateTimeOffset? _began;
    private DateTimeOffset? _closed;
    private long _firstChunkWaitMs;

    public string Object => _sum.Object;

    public string ObjectId => _sum.ObjectId;

    /// <summary>Whether it was admitted and has played. What comes after a long pause is no new view.</summary>
    public bool IsView => _sum.Admitted && _began is not null;

    public bool IsClosed => _closed is not null;

    public DateTimeOffset LastHeard { get; private set; }

    public void Add(ViewPart part, DateTimeOffset now)
    {
        var first = now.AddMilliseconds(-part.FirstAgeMs);
        var last = now.AddMilliseconds(-part.LastAgeMs);
        LastHeard = now;
        _first = first < _first ? first : _first;
        _closed = part.Closed ? last : _closed;

        // After each seek, too, a chunk is the first of its session.
        if (part.Began && !(_began <= last))
        {
            _began = last;
            _firstChunkWaitMs = part.FirstChunkMs;
        }

        _sum.Object = part.Object.Length > 0 ? part.Object : _sum.Object;
        _sum.ObjectId = _sum.ObjectId.Length > 0 ? _sum.ObjectId : part.ObjectId;
        _sum.Client = part.Client.Length > 0 ? part.Client : _sum.Client;
        _sum.Admitted |= part.Admitted;
        _sum.WaitMs += part.WaitMs;
        _sum.Bytes += part.Bytes;
        _sum.Seeks += part.Seeks;
        _sum.LateChunks += part.LateChunks;
        _sum.TopRate = Math.Max(_sum.TopRate, part.TopRate);
        foreach (var (height, sent) in part.SentMsByHeight)
        {
            _sentMs[height] = _sentMs.GetValueOrDefault(height) + sent;
        }
    }

    public ViewRecord ToRecord(string? title)
    {
        var timeToPlay = (_closed - _began)?.TotalMilliseconds * _sum.TopRate ?? double.PositiveInfinity;
        return new()
        {
            Stream = $"{viewer:x16}",
            Object = Object,
            ObjectId = ObjectId,
            Title = title,
            Started = _first.UtcDateTime,
            WatchedSeconds = Seconds(Math.Clamp(timeToPlay, 0, _sentMs.Values.Sum())),
            Quality = _sentMs.ToDictionary(sent => sent.Key > 0 ? $"{sent.Key}p" : "sound", sent => Seconds(sent.Value)),
            Bytes = _sum.Bytes,
            Seeks = _sum.Seeks,
            WaitSeconds = Seconds(_sum.WaitMs + _firstChunkWaitMs),
            LateChunks = _sum.LateChunks,
            Client = _sum.Client.Length > 0 ? _sum.Client : null,
        };

        static double Seconds(double milliseconds) => Math.Round(milliseconds / TimeSpan.MillisecondsPerSecond, digits: 1);
    }
}
