using Rondo.Core.Network;

namespace Rondo.Core.Admission.Managing;

/// <param name="Position">1 for the next to be let in.</param>
/// <param name="Wait">An estimate, from how often streams have lately ended.</param>
/// <param name="AskAgain">How soon the viewer must ask again to hold its place.</param>
internal sealed record PlaceInLine(int Position, TimeSpan Wait, TimeSpan AskAgain);

/// <summary>A newcomer who has come back with a ticket.</summary>
internal sealed class Waiter(AdmissionRequest request)
{
    public AdmissionRequest Request => request;

    /// <summary>It holds its place until then.</summary>
    public TimeSpan ExpiresAt { get; set; }

    public TimeSpan AskAgain { get; set; }

    /// <summary>Why it was last refused; null before it has been tried.</summary>
    public Refusal? ShortOf { get; set; }

    /// <summary>When it came to the front, and how many feeds had ended by then.</summary>
    public (TimeSpan At, long Ended)? FirstSince { get; set; }
}

/// <summary>
/// The viewers who wait for room: the highest class first, then the oldest ticket. A refusal alone gives no place, since most players
/// never ask again and would hold back those who do. A ticket carries its own age, so a new manager gets the same line back.
/// </summary>
internal sealed class WaitingLine(FeedDirectory directory, TimeSpan began)
{
    public const int MaxWaiting = 100_000;

    /// <summary>Only this many at the front hold others back and are admitted between their requests. It bounds the work.</summary>
    private const int FrontLength = 256;

    /// <summary>A viewer this far back asks one second less often.</summary>
    private const double PlacesPerSecond = 50;

    /// <summary>A viewer who is first for <see cref="MaxTimeFirst"/>, and still does not fit when this many have left, never may.</summary>
    private const int MaxEndedWhileFirst = 16;

    private static readonly TimeSpan MaxTimeFirst = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan SoonestAsk = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LatestAsk = TimeSpan.FromSeconds(30);

    /// <summary>How late a request may be before its place is given up.</summary>
    private static readonly TimeSpan Leeway = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan EstimateMemory = TimeSpan.FromMinutes(10);

    private static readonly Comparer<Waiter> InTurn = Comparer<Waiter>.Create((one, other) => TurnOf(one).CompareTo(TurnOf(other)));

    private readonly List<Waiter> _waiting = [];
    private readonly Dictionary<ulong, Waiter> _byViewer = [];
    private readonly Dictionary<string, int> _byClient = [];
    private readonly Dictionary<(Resource, string), (Refusal Refusal, TimeSpan Until)> _shortWhilePlaying = [];
    private readonly DecayingSum _recentlyEnded = new(EstimateMemory);
    private long _endedCounted;

    public int Count => _waiting.Count;

    public Waiter[] Front => [.. _waiting.Take(FrontLength)];

    /// <summary>Whether a refusal is for something that others could take too.</summary>
    public static bool IsForRoom(Refusal refusal) => refusal.Resource is not (Resource.Client or Resource.Viewer or Resource.Node);

    /// <summary>Something that a request needs and that a viewer ahead of it is waiting for, if there is any.</summary>
    public static Refusal? Awaits(AdmissionRequest request, bool readsStorage) => request.Awaited.FirstOrDefault(awaited =>
        awaited.Resource switch
        {
            Resource.Disk => readsStorage && request.Stream.Timeline.Senders.Any(sender => sender.Node == awaited.Where),
            Resource.Link when awaited.Where.Contains("->", StringComparison.Ordinal) => readsStorage,
            Resource.Link => ViewerTopology.LinksTo(request.Session.Site).Contains(awaited.Where),
            Resource.Processor when request.Stream.Timeline.Senders.Any(sender => sender.Node == awaited.Where) => readsStorage,
            _ => true,
        });

    public bool Holds(Waiter waiter) => _byViewer.GetValueOrDefault(waiter.Request.Session.Viewer) == waiter;

    /// <summary>Whether some other client waits that is within its own limit.</summary>
    public bool HasOthersThan(string client, int streamsPerClient) =>
        _byClient.Keys.Any(other => other != client && (other.Length == 0 || directory.StreamsOf(other) < streamsPerClient));

    /// <summary>Gives a ticket its place, or keeps it there.</summary>
    /// <returns>Null without a ticket, when the line is full, and when others wait and the client has its share.</returns>
    public Waiter? Enter(AdmissionRequest request, int placesPerClient, TimeSpan now)
    {
        if (!_byViewer.TryGetValue(request.Session.Viewer, out var waiter))
        {
            var client = request.Session.Client;
            var places = _byClient.GetValueOrDefault(client);
            var clientIsFull = placesPerClient > 0 && client.Length > 0 && places >= placesPerClient && places < Count;
            if (request.InLineSince is null || clientIsFull || Count >= MaxWaiting)
            {
                return null;
            }

            waiter = new(request);
            _waiting.Insert(~_waiting.BinarySearch(waiter, InTurn), waiter);
            _byViewer.Add(request.Session.Viewer, waiter);
            _byClient[client] = _byClient.GetValueOrDefault(client) + 1;
        }

        waiter.AskAgain = AskAgainAt(CountAhead(waiter));
        waiter.ExpiresAt = now + waiter.AskAgain + Leeway;
        return waiter;
    }

    /// <summary>Notes what came of trying to admit a waiting viewer.</summary>
    public void Settle(Waiter waiter, Refusal? refusal)
    {
        waiter.ShortOf = refusal is not null && IsForRoom(refusal) ? refusal : null;
        if (refusal is null && Holds(waiter))
        {
            _waiting.RemoveAt(CountAhead(waiter));
            Forget(waiter);
        }
    }

    /// <summary>Notes that a viewer who is playing was refused a seek or a speed. It is ahead of all who wait.</summary>
    public void NoteShortWhilePlaying(Refusal refusal, TimeSpan now)
    {
        if (IsForRoom(refusal))
        {
            _shortWhilePlaying[(refusal.Resource, refusal.Where)] = (refusal with { RetryAfter = Leeway }, now + Leeway);
        }
    }

    /// <summary>What the viewers ahead of one are waiting for.</summary>
    /// <param name="waiter">One who has no place is behind all of its class.</param>
    public Refusal[] AwaitedAheadOf(Waiter waiter, TimeSpan now) => AwaitedBy(CountAhead(waiter), now);

    public bool IsAnythingAwaited(TimeSpan now) => AwaitedBy(Count, now).Length > 0;

    public PlaceInLine PlaceOf(Waiter waiter, TimeSpan now)
    {
        var ahead = CountAhead(waiter);

        // One ending more than were seen is assumed, so that there is an estimate before the first.
        var observed = EstimateMemory * (1 - Math.Exp(-((now - began) / EstimateMemory)));
        var betweenEndings = observed / (_recentlyEnded.At(now) + 1);
        return new(ahead + 1, betweenEndings * (ahead + 1), AskAgainAt(ahead));
    }

    /// <summary>Drops those who have stopped asking. Call this about twice a second.</summary>
    public void Tick(TimeSpan now)
    {
        _recentlyEnded.Add(directory.Ended - _endedCounted, now);
        _endedCounted = directory.Ended;
        foreach (var gone in _waiting.Where(waiter => waiter.ExpiresAt < now))
        {
            Forget(gone);
        }

        _waiting.RemoveAll(waiter => waiter.ExpiresAt < now);
        if (_waiting.Take(FrontLength).FirstOrDefault(waiter => !IsHopeless(waiter, now)) is { } first)
        {
            first.FirstSince ??= (now, directory.Ended);
        }
    }

    private static (int Class, long Since, ulong Viewer) TurnOf(Waiter waiter) =>
        (-(int)waiter.Request.Session.Permit.Class, waiter.Request.InLineSince ?? long.MaxValue, waiter.Request.Session.Viewer);

    private static TimeSpan AskAgainAt(int ahead) =>
        TimeSpan.Min(LatestAsk, SoonestAsk + TimeSpan.FromSeconds(Math.Floor(ahead / PlacesPerSecond)));

    /// <summary>A stream that is too large to fit at all must not keep everyone out. It keeps its place, but holds nobody back.</summary>
    private bool IsHopeless(Waiter waiter, TimeSpan now) =>
        directory.Feeds.Count == 0
        || (waiter.FirstSince is var (since, ended) && now - since > MaxTimeFirst && directory.Ended - ended >= MaxEndedWhileFirst);

    private Refusal[] AwaitedBy(int first, TimeSpan now) =>
    [
        .. _shortWhilePlaying.Values.Where(shortage => now < shortage.Until).Select(shortage => shortage.Refusal),
        .. _waiting.Take(Math.Min(FrontLength, first))
            .Where(ahead => !IsHopeless(ahead, now))
            .Select(ahead => ahead.ShortOf)
            .OfType<Refusal>()
            .DistinctBy(refusal => (refusal.Resource, refusal.Where)),
    ];

    private int CountAhead(Waiter waiter) => _waiting.BinarySearch(waiter, InTurn) switch
    {
        >= 0 and var place => place,
        var absent => ~absent,
    };

    private void Forget(Waiter waiter)
    {
        var client = waiter.Request.Session.Client;
        _byViewer.Remove(waiter.Request.Session.Viewer);
        _byClient[client]--;
        if (_byClient[client] == 0)
        {
            _byClient.Remove(client);
        }
    }
}
