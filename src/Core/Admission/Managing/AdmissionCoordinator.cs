using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Managing;

/// <summary>
/// The manager's decision for one viewer, cheapest way first: join a gang, play from a cache, or reserve the disks.
/// Callers make one admission at a time for each object, so that viewers who come together find each other.
/// </summary>
internal sealed class AdmissionCoordinator(IAdmissionParties parties, FeedDirectory directory)
{
    private const int MostAttempts = 6;

    private static readonly TimeSpan ClientRetry = TimeSpan.FromSeconds(10);

    private readonly FeedOpener _opener = new(parties, directory);

    public async Task<AdmissionResult> AdmitAsync(AdmissionRequest request, AdmissionRules rules)
    {
        var view = Look(request);
        if (view.Current is { } current)
        {
            if (current.OrphanedAt is not null || (request.Arrival == Arrival.Stranded && current.Home == request.Tried))
            {
                return await AdoptAsync(request, current, view, rules);
            }

            if (current.Home != request.Tried || JustOpenedFor(current.Feed, request.Schedule))
            {
                return new(null, current.Home, How: Admitted.Located);
            }
        }
        else if (rules.StreamsPerClient > 0 && request.Seat.Client.Length > 0 && view.ClientStreams >= rules.StreamsPerClient)
        {
            return new(new(Resource.Client, request.Seat.Client, ClientRetry));
        }

        var leader = request.Arrival == Arrival.New && parties.Now - view.Newest?.Feed.Zero < rules.GangWindow ? view.Newest : null;
        var result = await JoinAsync(request, leader, view) ?? await OpenAsync(request, view, popular: leader is not null, rules);
        if (result.Refusal is null && view.Current is { } left && left.Home != result.Home)
        {
            parties.Unseat(left.Home, request.Seat.Viewer);
        }

        return result;
    }

    /// <summary>After a seek the player asks for picture and sound at once, and one new feed serves both.</summary>
    private bool JustOpenedFor(Feed feed, StreamSchedule asked) =>
        parties.Now - feed.Zero < StreamSchedule.Opening
            && (feed.Schedule.From - asked.From).Duration() < asked.Showing.LongestSegment;

    private View Look(AdmissionRequest request)
    {
        lock (directory.Gate)
        {
            var current = directory.FeedOf(request.Seat.Viewer);
            var homes = directory.Homes
                .Where(home => home.Open && !(request.Arrival == Arrival.Stranded && home.Name == request.Tried))
                .OrderBy(home => home.Name != request.Entry).ThenBy(home => home.Share)
                .ThenBy(home => home.Name, StringComparer.Ordinal);
            return new(
                current,
                current?.Seats[request.Seat.Viewer],
                current?.Seats.Count == 1,
                directory.Newest(request.Schedule.Showing),
                directory.StreamsOf(request.Seat.Client),
                [.. homes]);
        }
    }

    private async Task<AdmissionResult?> JoinAsync(AdmissionRequest request, FeedEntry? leader, View view)
    {
        if (leader is not { Feed.Schedule.AllowsGang: true, OrphanedAt: null } || !view.Homes.Any(home => home.Name == leader.Home))
        {
            return null;
        }

        var behind = parties.Now - leader.Feed.Zero - leader.Feed.Schedule.Delay;
        var seat = request.Seat with { Lag = request.Seat.Lag + TimeSpan.Max(behind, TimeSpan.Zero) };
        return await SeatAsync(leader, seat, Precedence.Newcomer)
            ? new(null, leader.Home, TimeSpan.Max(-behind, TimeSpan.Zero), Admitted.Ganged)
            : null;
    }

    private async Task<bool> SeatAsync(FeedEntry entry, Seat seat, Precedence precedence)
    {
        if (await parties.SeatAsync(entry.Home, entry.Feed, opens: false, seat, precedence) is not null)
        {
            return false;
        }

        lock (directory.Gate)
        {
            if (directory.Find(entry.Feed.Reservation) is { } found)
            {
                directory.Seat(found, seat, parties.Now);
            }
        }

        return true;
    }

    private async Task<AdmissionResult> OpenAsync(AdmissionRequest request, View view, bool popular, AdmissionRules rules)
    {
        var showing = request.Schedule.Showing;
        var caches = view.Homes.Where(home => showing.Titles.All(title => home.Cached.Contains(title.Id))).ToArray();

        // Reserving every track costs more than one viewer needs, so it waits for a second viewer to show the demand.
        bool[] widths = popular && showing.HasAlternatives ? [true, false] : [false];
        AdmissionResult? result = null;
        (bool Cached, HomeState[] Homes)[] ways = caches.Length > 0 ? [(true, caches), (false, view.Homes)] : [(false, view.Homes)];
        foreach (var (cached, homes) in ways)
        {
            foreach (var wide in widths)
            {
                result = await OpenInFirstWindowAsync(
                    request with { Schedule = request.Schedule with { Wide = wide } }, cached, homes, view, rules);
                if (result.Refusal is null)
                {
                    return result;
                }
            }
        }

        return result!;
    }

    private async Task<AdmissionResult> OpenInFirstWindowAsync(
        AdmissionRequest request, bool cached, HomeState[] homes, View view, AdmissionRules rules)
    {
        var precedence = request.Arrival == Arrival.New ? Precedence.Newcomer : Precedence.Returning;
        var delay = TimeSpan.Zero;
        for (var attempt = 1; ; attempt++)
        {
            var failedBefore = parties.FailedStorage.Count;
            var feed = new Feed(parties.NewReservation(), request.Schedule with { Delay = delay }, parties.Now, cached);
            var opening = new Opening(
                feed, request.Seat, precedence, [.. homes.Select(home => home.Name)], view.Alone ? view.Current : null);
            if (await _opener.OpenAsync(opening, rules) is not { } refusal)
            {
                return new(null, HomeOf(request.Seat.Viewer, request.Entry), delay, cached ? Admitted.Cached : Admitted.Reserved);
            }

            // A node found dead just now is no reason to refuse while other copies live.
            var freshFailure = refusal.Resource == Resource.Node && parties.FailedStorage.Count > failedBefore;
            delay += freshFailure ? TimeSpan.Zero : refusal.RetryAfter;
            if (delay > rules.LongestDelayAfter(refusal, request.Arrival) || attempt == MostAttempts)
            {
                return new(refusal with { RetryAfter = delay });
            }
        }
    }

    /// <summary>The schedule goes on as it was, so the disks see no new load and are not asked.</summary>
    private async Task<AdmissionResult> AdoptAsync(AdmissionRequest request, FeedEntry orphan, View view, AdmissionRules rules)
    {
        var seat = view.Seat!;
        if (orphan.Successor is { OrphanedAt: null } successor && await SeatAsync(successor, seat, Precedence.Restored))
        {
            return new(null, successor.Home, How: Admitted.Adopted);
        }

        var titles = orphan.Feed.Schedule.Showing.Titles;
        var caches = view.Homes.Where(home => orphan.Feed.Cached && titles.All(title => home.Cached.Contains(title.Id))).ToArray();
        var feed = orphan.Feed with { Reservation = parties.NewReservation(), Cached = caches.Length > 0 };

        // Load that a cache or another successor carried is new to the disks, and must pass their test.
        var precedence = orphan.Feed.Cached || orphan.Successor is not null ? Precedence.Returning : Precedence.Restored;
        var homes = (feed.Cached ? caches : view.Homes).Select(home => home.Name);
        if (await _opener.OpenAsync(new(feed, seat, precedence, [.. homes], orphan), rules) is { } refusal)
        {
            return new(refusal);
        }

        lock (directory.Gate)
        {
            orphan.Successor = directory.Find(feed.Reservation);
        }

        parties.Unseat(orphan.Home, seat.Viewer);
        return new(null, HomeOf(seat.Viewer, request.Entry), How: Admitted.Adopted);
    }

    private string HomeOf(ulong viewer, string otherwise)
    {
        lock (directory.Gate)
        {
            return directory.FeedOf(viewer)?.Home ?? otherwise;
        }
    }

    /// <summary>What the directory held when the request came.</summary>
    /// <param name="Alone">Whether the viewer is the only one in <paramref name="Current"/>.</param>
    /// <param name="Homes">Those that take new feeds, best first.</param>
    private sealed record View(FeedEntry? Current, Seat? Seat, bool Alone, FeedEntry? Newest, int ClientStreams, HomeState[] Homes);
}
