using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Core.Admission.Managing;

/// <summary>
/// The manager's decision for one viewer, cheapest way first: join a gang, play from a cache, or reserve the disks.
/// Callers make one admission at a time for each timeline, so that viewers who come together find each other.
/// </summary>
internal sealed class AdmissionCoordinator(IAdmissionParties parties, FeedDirectory directory)
{
    /// <summary>Each party names the delay that suits it alone, so a start may have to try every half second of its hold.</summary>
    private const int MaxAttempts = 10;

    /// <summary>A node that is fuller than this keeps the rest of its room for viewers who have no other owner.</summary>
    private const double FullestForHandOver = 0.9;

    /// <summary>Time enough for a new owner to begin reading, and for a failed move to be made good.</summary>
    private static readonly TimeSpan LeadForHandOver = TimeSpan.FromSeconds(12);

    private readonly FeedOpener _opener = new(parties, directory);
    private readonly StreamLimits _limits = new(parties, directory);

    public async Task<AdmissionResult> AdmitAsync(AdmissionRequest request, AdmissionRules rules)
    {
        var current = directory.FeedOf(request.Session.Viewer);
        if (request.Arrival == Arrival.Retimed)
        {
            return await RetimeAsync(request, current, rules);
        }

        if (request.Arrival == Arrival.Rerouted)
        {
            return await HandOverAsync(request, current, rules);
        }

        if (current is null)
        {
            return _limits.TestPerson(request.Session.Permit) is { } overLimit
                ? new(overLimit)
                : await (request.Arrival == Arrival.New ? AdmitNewcomerAsync(request, rules) : TakeBackAsync(request, rules));
        }

        if (current.OrphanedAt is not null || (request.Arrival == Arrival.Stranded && current.Owner == request.Tried))
        {
            return await AdoptAsync(request, current, rules);
        }

        return current.Owner != request.Tried || WasJustOpenedFor(current.Feed, request.Stream)
            ? new(null, current.Owner, How: Admitted.Located)
            : await SeekAsync(request, current, rules);
    }

    /// <summary>Ends the sessions of silent viewers beyond those that are booked. Call this at each heartbeat.</summary>
    public void FreeSurplusPlaces(AdmissionRules rules)
    {
        foreach (var viewer in directory.Silent.Surplus(HoldsSharedPlace, parties.Now))
        {
            parties.EndSession(directory.FeedOf(viewer)!.Owner, viewer, ifSilent: true);
        }

        bool HoldsSharedPlace(ulong viewer) => rules.SharesSilentPlaces && directory.FeedOf(viewer) is not null;
    }

    /// <summary>A feed that can be given another schedule where it is.</summary>
    private static bool CanBeRetimed(FeedEntry entry) => entry is { Sessions.Count: 1, Feed.Stream.Wide: false };

    private async Task<AdmissionResult> AdmitNewcomerAsync(AdmissionRequest request, AdmissionRules rules)
    {
        // This comes first, since one who is refused for room holds back those behind it in the line.
        if (_limits.TestClient(request, rules) is { } overLimit)
        {
            return new(overLimit);
        }

        // Every chunk goes through the node that the viewer reached, whichever node owns the session.
        if (directory.Owners.GetValueOrDefault(request.Entry)?.ServingRefusal is { } full)
        {
            return new(full);
        }

        directory.CountStream(request.Session, 1);
        try
        {
            // A gang runs at one rate, so those of its members who turn out to be fast leave it then.
            var recent = RecentFeed(request, rules);
            return await JoinGangAsync(request, recent, rules)
                ?? await OpenAsync(recent is null ? AtUsualSpeed(request) : request, replaces: null, popular: recent is not null, rules);
        }
        finally
        {
            directory.CountStream(request.Session, -1);
        }
    }

    /// <summary>For a viewer who was silent, and has lost its place. Those that other silent viewers hold are booked for it too.</summary>
    private async Task<AdmissionResult> TakeBackAsync(AdmissionRequest request, AdmissionRules rules)
    {
        request = AtUsualSpeed(request);
        var result = await OpenAsync(request, replaces: null, popular: false, rules);
        if (result.Refusal is null || !rules.SharesSilentPlaces)
        {
            return result;
        }

        var held = directory.Silent.LongestSilentFirst().Select(directory.FeedOf).FirstOrDefault(entry => entry?.Sessions.Count == 1);
        if (held is null)
        {
            return result;
        }

        // It leaves the directory at once, so that no other viewer counts on the same place.
        parties.EndSession(held.Owner, held.Sessions.Keys.Single(), ifSilent: true);
        directory.Withdraw(held, parties.Now);
        return await OpenAsync(request, held, popular: false, rules);
    }

    /// <summary>A viewer who jumps keeps its rate, and its feed if that can be retimed.</summary>
    private async Task<AdmissionResult> SeekAsync(AdmissionRequest request, FeedEntry current, AdmissionRules rules)
    {
        request = request with { Stream = request.Stream with { Rate = current.Feed.Stream.Rate } };
        var mayReturnToEdge = request.Stream.Timeline.IsLive && !current.Feed.Cached;
        if (CanBeRetimed(current) && !mayReturnToEdge && directory.Owners.GetValueOrDefault(current.Owner) is { Open: true } owner)
        {
            var inPlace = new Way(request.Stream, current.Feed.Cached, [owner]) { Reservation = current.Feed.Reservation };
            var retimed = await OpenInFirstWindowAsync(request, inPlace, current, rules);

            // No other owner has other disks.
            if (retimed.Refusal is null || (retimed.Refusal.Resource == Resource.Disk && !current.Feed.Cached))
            {
                return retimed;
            }
        }

        var result = await OpenAsync(request, current.Sessions.Count == 1 ? current : null, popular: false, rules);
        if (result.Refusal is null && current.Owner != result.Owner)
        {
            parties.EndSession(current.Owner, request.Session.Viewer);
        }

        return result;
    }

    private AdmissionRequest AtUsualSpeed(AdmissionRequest request) =>
        request.SpeedIsUnknown ? request with { Stream = request.Stream with { Rate = directory.Speeds.RateAt(parties.Now) } } : request;

    /// <summary>After a seek the player asks for picture and sound at once, and one new feed serves both.</summary>
    private bool WasJustOpenedFor(FeedOutline feed, StreamOutline asked) =>
        parties.Now - feed.Zero < StreamSchedule.Opening + feed.Stream.Delay
        && (feed.Stream.From - asked.From).Duration() < asked.Timeline.LongestSegment;

    /// <summary>A feed that began the same timeline within the gang window.</summary>
    private FeedEntry? RecentFeed(AdmissionRequest request, AdmissionRules rules)
    {
        var newest = directory.Newest(request.Stream.Timeline.Key);
        return newest is not null && parties.Now - newest.Feed.Zero < rules.GangWindow ? newest : null;
    }

    /// <summary>The interface nodes that take new feeds: the one that the viewer reached, then the least busy.</summary>
    private List<OwnerState> Candidates(AdmissionRequest request)
    {
        var unreachable = request.Arrival == Arrival.Stranded ? request.Tried : null;
        return
        [
            .. directory.Owners.Values
                .Where(owner => owner.Open && owner.Name != unreachable)
                .OrderBy(owner => owner.Name == request.Entry ? double.NegativeInfinity : owner.Share)
                .ThenBy(owner => owner.Name, StringComparer.Ordinal),
        ];
    }

    private async Task<AdmissionResult?> JoinGangAsync(AdmissionRequest request, FeedEntry? gang, AdmissionRules rules)
    {
        if (gang is not { Feed.Stream.AllowsGang: true, OrphanedAt: null } || directory.Owners.GetValueOrDefault(gang.Owner)?.Open != true)
        {
            return null;
        }

        if (gang.Feed.Stream.Rate != request.Stream.Rate || WaitingLine.Awaits(request, readsStorage: false) is not null)
        {
            return null;
        }

        var behind = parties.Now - gang.Feed.Zero - gang.Feed.Stream.Delay;
        var session = request.Session with { Lag = request.Session.Lag + TimeSpan.Max(behind, TimeSpan.Zero) };
        var refusal = await _opener.WithSendsAsync(
            new(gang.Feed, session, Precedence.Newcomer, [], Replaces: null), rules, () => JoinAsync(gang, session, Precedence.Newcomer));
        return refusal is null ? new(null, gang.Owner, TimeSpan.Max(-behind, TimeSpan.Zero), Admitted.Ganged) : null;
    }

    private async Task<Refusal?> JoinAsync(FeedEntry entry, ViewerSession session, Precedence precedence)
    {
        var refusal = await parties.AddSessionAsync(entry.Owner, entry.Feed, opens: false, session, precedence);
        if (refusal is null && directory.Find(entry.Feed.Reservation) is { } found)
        {
            directory.MoveViewer(found, session, parties.Now);
        }

        return refusal;
    }

    /// <summary>Gives a viewer a new schedule on the same owner. If that does not fit, it keeps the old one.</summary>
    private async Task<AdmissionResult> RetimeAsync(AdmissionRequest request, FeedEntry? current, AdmissionRules rules)
    {
        if (current?.Feed.ScheduleId != request.Retimes.ScheduleId || !directory.Owners.TryGetValue(current.Owner, out var owner))
        {
            return new(Refusal.NoAnswer(request.Entry));
        }

        var session = request.Session with { Lag = TimeSpan.Zero, Continues = true };
        var replaces = current.Sessions.Count == 1 ? current : null;
        var zero = parties.Now - request.Retimes.Age;
        var keepsToDisks = CanBeRetimed(current) && !current.Feed.Cached;
        bool[] sources = owner.HasCached(request.Stream.Timeline) && !keepsToDisks ? [true, false] : [false];

        // The headroom is for seeks and declared speeds, so that an undeclared one can harm only its own viewer.
        var isUndeclared = request.SpeedIsUnknown && request.Stream.Rate > current.Feed.Stream.Rate;
        var precedence = isUndeclared ? Precedence.Newcomer : Precedence.Returning;
        Refusal? refusal = null;
        foreach (var cached in sources)
        {
            var id = parties.NewReservation();
            var reservation = CanBeRetimed(current) && cached == current.Feed.Cached ? current.Feed.Reservation : id;
            var feed = new FeedOutline(reservation, request.Stream, zero, cached) { ScheduleId = id };
            refusal = await _opener.OpenAsync(new(feed, session, precedence, [owner], replaces), rules);
            if (refusal is null)
            {
                break;
            }
        }

        return new(refusal, owner.Name);
    }

    /// <summary>
    /// Moves a session to where its requests arrive, so that they need not be forwarded. A gang or a cache saves more than that
    /// costs, and a viewer with little in its buffer could not spare the time.
    /// </summary>
    private async Task<AdmissionResult> HandOverAsync(AdmissionRequest request, FeedEntry? current, AdmissionRules rules)
    {
        var entry = directory.Owners.GetValueOrDefault(request.Entry);
        if (current is not { Feed.Cached: false, OrphanedAt: null, Sessions.Count: 1 }
            || current.Owner != request.Tried
            || entry is not { Open: true, Share: < FullestForHandOver }
            || request.Stream.From < current.Feed.PositionAt(parties.Now + LeadForHandOver))
        {
            return new(null, current?.Owner ?? request.Tried, How: Admitted.Located);
        }

        var session = current.Sessions[request.Session.Viewer];
        var feed = current.Feed with { Reservation = parties.NewReservation() };
        if (await _opener.OpenAsync(new(feed, session, Precedence.Returning, [entry], current), rules) is not null)
        {
            return new(null, current.Owner, How: Admitted.Located);
        }

        parties.EndSession(current.Owner, session.Viewer);
        return new(null, entry.Name, How: Admitted.Located);
    }

    private async Task<AdmissionResult> OpenAsync(AdmissionRequest request, FeedEntry? replaces, bool popular, AdmissionRules rules)
    {
        var timeline = request.Stream.Timeline;
        var owners = Candidates(request);
        var caches = owners.FindAll(owner => owner.HasCached(timeline));

        // Reserving every track costs more than one viewer needs, so it waits for a second viewer to show the demand.
        bool[] widths = popular && timeline.HasAlternatives ? [true, false] : [false];
        bool[] sources = caches.Count > 0 ? [true, false] : [false];
        AdmissionResult? result = null;
        foreach (var cached in sources)
        {
            if (WaitingLine.Awaits(request, readsStorage: !cached) is { } awaited)
            {
                return new(awaited);
            }

            foreach (var wide in widths)
            {
                var way = new Way(request.Stream with { Wide = wide }, cached, cached ? caches : owners);
                result = await OpenInFirstWindowAsync(request, way, replaces, rules);
                if (result.Refusal is null)
                {
                    return result;
                }
            }
        }

        return result!;
    }

    /// <summary>Tries later and later starts, for as long as the viewer may be held.</summary>
    private async Task<AdmissionResult> OpenInFirstWindowAsync(AdmissionRequest request, Way way, FeedEntry? replaces, AdmissionRules rules)
    {
        var precedence = request.Arrival == Arrival.New ? Precedence.Newcomer : Precedence.Returning;
        var delay = TimeSpan.Zero;
        for (var attempt = 1; ; attempt++)
        {
            var failedBefore = parties.FailedStorage.Count;
            var id = parties.NewReservation();
            var feed = new FeedOutline(way.Reservation ?? id, way.Stream with { Delay = delay }, parties.Now, way.Cached)
            {
                ScheduleId = id,
            };
            if (await _opener.OpenAsync(new(feed, request.Session, precedence, way.Owners, replaces), rules) is not { } refusal)
            {
                return new(null, OwnerOf(request), delay, way.Cached ? Admitted.Cached : Admitted.Reserved);
            }

            // A node that was found dead just now is no reason to wait, while other copies live.
            var freshFailure = refusal.Resource == Resource.Node && parties.FailedStorage.Count > failedBefore;
            if (!freshFailure)
            {
                delay += refusal.RetryAfter;
            }

            if (delay > rules.MaxDelayAfter(refusal, request.Arrival) || attempt == MaxAttempts)
            {
                return new(refusal with { RetryAfter = delay });
            }
        }
    }

    /// <summary>Moves a viewer whose owner is gone. The schedule goes on as it was, so the disks see no new load.</summary>
    private async Task<AdmissionResult> AdoptAsync(AdmissionRequest request, FeedEntry orphan, AdmissionRules rules)
    {
        var session = orphan.Sessions[request.Session.Viewer];
        if (orphan.Successor is { OrphanedAt: null } successor && await JoinAsync(successor, session, Precedence.Restored) is null)
        {
            return new(null, successor.Owner, How: Admitted.Adopted);
        }

        var owners = Candidates(request);
        var caches = owners.FindAll(owner => orphan.Feed.Cached && owner.HasCached(orphan.Feed.Timeline));
        var feed = orphan.Feed with { Reservation = parties.NewReservation(), Cached = caches.Count > 0 };

        // An owner that only this viewer cannot use goes on reading for the rest of its gang.
        var goesOn = orphan is { OrphanedAt: null, Sessions.Count: > 1 } && await parties.TryEndSessionAsync(orphan.Owner, session.Viewer);

        // Load that is added to that, or that a cache or another successor carried, is new to the disks and must pass their test.
        var precedence = goesOn || orphan.Feed.Cached || orphan.Successor is not null ? Precedence.Returning : Precedence.Restored;
        var opening = new Opening(feed, session, precedence, feed.Cached ? caches : owners, Replaces: goesOn ? null : orphan);
        if (await _opener.OpenAsync(opening, rules) is { } refusal)
        {
            return new(refusal);
        }

        orphan.Successor = directory.Find(feed.Reservation);
        var owner = OwnerOf(request);
        if (owner != orphan.Owner)
        {
            parties.EndSession(orphan.Owner, session.Viewer);
        }

        return new(null, owner, How: Admitted.Adopted);
    }

    private string OwnerOf(AdmissionRequest request) => directory.FeedOf(request.Session.Viewer)?.Owner ?? request.Entry;

    /// <summary>One way to serve a viewer, and the interface nodes that could.</summary>
    private sealed record Way(StreamOutline Stream, bool Cached, IReadOnlyList<OwnerState> Owners)
    {
        /// <summary>Of the feed to retime; null to open one.</summary>
        public ulong? Reservation { get; init; }
    }
}
