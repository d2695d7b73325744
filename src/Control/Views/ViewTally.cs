using Rondo.Api.Objects;
using Rondo.Core.Viewers;
using Rondo.Protocol;

namespace Rondo.Control.Views;

/// <summary>Adds up the parts that the interface nodes have seen of one stream.</summary>
internal sealed class ViewTally(ulong viewer, DateTimeOffset made)
{
    /// <summary>A player is not trusted to keep its record small.</summary>
    private const int MaxParts = 200;

    private readonly SortedDictionary<int, long> _sentMs = [];
    private readonly ViewPart _sum = new() { TopRate = 1 };
    private DateTimeOffset _first = DateTimeOffset.MaxValue;
    private DateTimeOffset? _began;
    private DateTimeOffset? _closed;
    private DateTimeOffset _last;
    private long _firstChunkWaitMs;
    private List<SentPart> _sent = [];
    private List<Part> _played = [];

    /// <summary>The latest position that the player has given, with all of its stalls.</summary>
    private ProgressRecord? _reported;
    private DateTimeOffset _reportedAt;

    /// <summary>Whether the player was sent anything. One that was only let in has watched nothing.</summary>
    public bool HasPlayed => _began is not null || _sum.Bytes > 0 || _played.Count > 0;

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
        _last = last > _last ? last : _last;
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
        _sum.Person = part.Person.Length > 0 ? part.Person : _sum.Person;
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

        var sentNow = part.Sent.Select(
            sent => new SentPart(new(sent.From, sent.To), SecondsAt(now) - sent.FirstAge, SecondsAt(now) - sent.LastAge, sent.HasEnd));
        _sent = [.. Parts.Runs([.. _sent, .. sentNow]).TakeLast(MaxParts)];
        foreach (var report in part.Reports)
        {
            Add(report, last);
        }
    }

    public ViewRecord ToRecord(MediaObject? resource, DateTimeOffset now)
    {
        var estimate = Parts.Estimate(_sent, _sum.TopRate, _closed is { } closed ? SecondsAt(closed) : null, SecondsAt(now));
        var parts = _reported is null ? Parts.Union(estimate) : _played;
        return new()
        {
            Id = $"{viewer:x16}{made.ToUnixTimeSeconds():x}",
            Stream = $"{viewer:x16}",
            Object = Object,
            ObjectId = ObjectId,
            Title = resource?.DisplayName(),
            Collection = CollectionPaths.Plain(resource?.Spec.Collection) is { Length: > 0 } collection ? collection : null,
            Viewer = _sum.Person.Length > 0 ? _sum.Person : null,
            Started = _first.UtcDateTime,
            LastSeen = _last.UtcDateTime,
            Estimated = _reported is null,
            Parts = [.. parts.Select(part => new[] { Rounded(part.From), Rounded(part.To) })],
            WatchedSeconds = Rounded(parts.Sum(part => part.To - part.From)),
            PositionSeconds = Rounded(_reported?.Position ?? estimate.LastOrDefault().To),
            Stalls = _reported?.Stalls,
            StallSeconds = _reported is null ? null : Rounded(_reported.StallSeconds),
            Quality = _sentMs.ToDictionary(sent => sent.Key > 0 ? $"{sent.Key}p" : "sound", sent => Seconds(sent.Value)),
            Bytes = _sum.Bytes,
            Seeks = _sum.Seeks,
            WaitSeconds = Seconds(_sum.WaitMs + _firstChunkWaitMs),
            LateChunks = _sum.LateChunks,
            Client = _sum.Client.Length > 0 ? _sum.Client : null,
        };

        static double Seconds(double milliseconds) => Rounded(milliseconds / TimeSpan.MillisecondsPerSecond);
    }

    private static double Rounded(double seconds) => Math.Round(seconds, digits: 1);

    private double SecondsAt(DateTimeOffset moment) => (moment - made).TotalSeconds;

    private void Add(ProgressRecord report, DateTimeOffset at)
    {
        _played = [.. Parts.Union([.. _played, .. report.Played.Chunk(2).Select(ends => new Part(ends[0], ends[1]))]).Take(MaxParts)];
        _reported ??= new();
        _reported.Stalls += report.Stalls;
        _reported.StallSeconds += report.StallSeconds;
        if (at >= _reportedAt)
        {
            _reportedAt = at;
            _reported.Position = report.Position;
        }
    }
}
