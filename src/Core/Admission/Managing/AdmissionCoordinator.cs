using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Managing;

/// <summary>
/// The manager's decision for one viewer, cheapest way first: join a gang, play from a cache, or reserve the disks.
/// Callers make one admission at a time for each object, so that viewers who come together find each other.
/// </summary>
internal sealed class AdmissionCoordinator(IAdmissionParties parties, FeedDirectory directory)
{
    private const int MaxAttempts = 6;

    private static readonly TimeSpan ClientRetry = TimeSpan.FromSeconds(10);

    private readonly FeedOpener _opener = new(parties, directory);

    public async Task<AdmissionResult> AdmitAsync(AdmissionRequest request, AdmissionRules rules)
    {
        var view = Look(request);
        if (view.Current is { } current)
        {
            if (current.OrphanedAt is not null || (request.Arrival == Arrival.Stranded && current.Owner == request.Tried))
            {
                return await AdoptAsync(request, current, view, rules);
            }

            if (current.Owner != request.Tried || JustOpenedFor(current.Feed, request.Schedule))
            {
                return new(null, current.Owner, How: Admitted.Located);
            }
        }
        else if (rules.StreamsPerClient > 0 && request.Session.Client.Length > 0 && view.ClientStreams >= rules.StreamsPerClient)
        {
            return new(new(Resource.Client, request.Session.Client, ClientRetry));
        }

        var leader = request.Arrival == Arrival.New && parties.Now - view.Newest?.Feed.Zero < rules.GangWindow ? view.Newest : null;
        var result = await JoinAsync(request, leader, view) ?? await OpenAsync(request, view, popular: leader is not null, rules);
        if (result.Refusal is null && view.Current is { } left && left.Owner != result.Owner)
        {
            parties.EndSession(left.Owner, request.Session.Viewer);
        }

        return result;
    }

    /// <summary>After a seek the player asks for picture and sound at once, and one new feed serves both.</summary>
    private bool JustOpenedFor(Feed feed, StreamSchedule asked) =>
        parties.Now - feed.Zero < StreamSchedule.Opening
            && (feed.Schedule.From - asked.From).Duration() < asked.Placed.LongestSegment;

    private View Look(AdmissionRequest request)
    {
        lock (directory.Gate)
        {
            var current = directory.FeedOf(request.Session.Viewer);
            var owners = directory.Owners
                .Where(owner => owner.Open && !(request.Arrival == Arrival.Stranded && owner.Name == request.Tried))
                .OrderBy(owner => owner.Name != request.Entry).ThenBy(owner => owner.Share)
                .ThenBy(owner => owner.Name, StringComparer.Ordinal);
            return new(
                current,
                current?.Sessions[request.Session.Viewer],
                current?.Sessions.Count == 1,
                directory.Newest(request.Schedule.Placed),
                directory.StreamsOf(request.Session.Client),
                [.. owners]);
        }
    }

    private async Task<AdmissionResult?> JoinAsync(AdmissionRequest request, FeedEntry? leader, View view)
    {
        if (leader is not { Feed.Schedule.AllowsGang: true, OrphanedAt: null } || !view.Owners.Any(owner => owner.Name == leader.Owner))
        {
            return null;
        }

        var behind = parties.Now - leader.Feed.Zero - leader.Feed.Schedule.Delay;
        var session = request.Session with { Lag = request.Session.Lag + TimeSpan.Max(behind, TimeSpan.Zero) };
        return await AddSessionAsync(leader, session, Precedence.Newcomer)
            ? new(null, leader.Owner, TimeSpan.Max(-behind, TimeSpan.Zero), Admitted.Ganged)
            : null;
    }

    private async Task<bool> AddSessionAsync(FeedEntry entry, ViewerSession session, Precedence precedence)
    {
        if (await parties.AddSessionAsync(entry.Owner, entry.Feed, opens: false, session, precedence) is not null)
        {
            return false;
        }

        lock (directory.Gate)
        {
            if (directory.Find(entry.Feed.Reservation) is { } found)
            {
                directory.AddSession(found, session, parties.Now);
            }
        }

        return true;
    }

    private async Task<AdmissionResult> OpenAsync(AdmissionRequest request, View view, bool popular, AdmissionRules rules)
    {
        var placed = request.Schedule.Placed;
        var caches = view.Owners.Where(owner => placed.Titles.All(title => owner.Cached.Contains(title.Id))).ToArray();

        // Reserving every track costs more than one viewer needs, so it waits for a second viewer to show the demand.
        bool[] widths = popular && placed.HasAlternatives ? [true, false] : [false];
        AdmissionResult? result = null;
        (bool Cached, OwnerState[] Owners)[] ways = caches.Length > 0 ? [(true, caches), (false, view.Owners)] : [(false, view.Owners)];
        foreach (var (cached, owners) in ways)
        {
            foreach (var wide in widths)
            {
                result = await OpenInFirstWindowAsync(
                    request with { Schedule = request.Schedule with { Wide = wide } }, cached, owners, view, rules);
                if (result.Refusal is null)
                {
                    return result;
                }
            }
        }

        return result!;
    }

    private async Task<AdmissionResult> OpenInFirstWindowAsync(
        AdmissionRequest request, bool cached, OwnerState[] owners, View view, AdmissionRules rules)
    {
        var precedence = request.Arrival == Arrival.New ? Precedence.Newcomer : Precedence.Returning;
        var delay = TimeSpan.Zero;
        for (var attempt = 1; ; attempt++)
        {
            var failedBefore = parties.FailedStorage.Count;
            var feed = new Feed(parties.NewReservation(), request.Schedule with { Delay = delay }, parties.Now, cached);
            var opening = new Opening(
                feed, request.Session, precedence, [.. owners.Select(owner => owner.Name)], view.Alone ? view.Current : null);
            if (await _opener.OpenAsync(opening, rules) is not { } refusal)
            {
                return new(null, OwnerOf(request.Session.Viewer, request.Entry), delay, cached ? Admitted.Cached : Admitted.Reserved);
            }

            // A node found dead just now is no reason to refuse while other copies live.
            var freshFailure = refusal.Resource == Resource.Node && parties.FailedStorage.Count > failedBefore;
            delay += freshFailure ? TimeSpan.Zero : refusal.RetryAfter;
            if (delay > rules.MaxDelayAfter(refusal, request.Arrival) || attempt == MaxAttempts)
            {
                return new(refusal with { RetryAfter = delay });
            }
        }
    }

    /// <summary>The schedule goes on as it was, so the disks see no new load and are not asked.</summary>
    private async Task<AdmissionResult> AdoptAsync(AdmissionRequest request, FeedEntry orphan, View view, AdmissionRules rules)
    {
        var session = view.Session!;
        if (orphan.Successor is { OrphanedAt: null } successor && await AddSessionAsync(successor, session, Precedence.Restored))
        {
            return new(null, successor.Owner, How: Admitted.Adopted);
        }

        var titles = orphan.Feed.Schedule.Placed.Titles;
        var caches = view.Owners.Where(owner => orphan.Feed.Cached && titles.All(title => owner.Cached.Contains(title.Id))).ToArray();
        var feed = orphan.Feed with { Reservation = parties.NewReservation(), Cached = caches.Length > 0 };

        // Load that a cache or another successor carried is new to the disks, and must pass their test.
        var precedence = orphan.Feed.Cached || orphan.Successor is not null ? Precedence.Returning : Precedence.Restored;
        var owners = (feed.Cached ? caches : view.Owners).Select(owner => owner.Name);
        if (await _opener.OpenAsync(new(feed, session, precedence, [.. owners], orphan), rules) is { } refusal)
        {
            return new(refusal);
        }

        lock (directory.Gate)
        {
            orphan.Successor = directory.Find(feed.Reservation);
        }

        parties.EndSession(orphan.Owner, session.Viewer);
        return new(null, OwnerOf(session.Viewer, request.Entry), How: Admitted.Adopted);
    }

    private string OwnerOf(ulong viewer, string otherwise)
    {
        lock (directory.Gate)
        {
            return directory.FeedOf(viewer)?.Owner ?? otherwise;
        }
    }

    /// <summary>What the directory held when the request came.</summary>
    /// <param name="Alone">Whether the viewer is the only one in <paramref name="Current"/>.</param>
    /// <param name="Owners">Those that take new feeds, best first.</param>
    private sealed record View(FeedEntry? Current, ViewerSession? Session, bool Alone, FeedEntry? Newest, int ClientStreams, OwnerState[] Owners);
}
