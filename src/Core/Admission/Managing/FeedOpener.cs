using Rondo.Core.Network;
using Rondo.Core.Viewers;

namespace Rondo.Core.Admission.Managing;

/// <summary>A feed to open for its first viewer.</summary>
/// <param name="Owners">The interface nodes to try, best first.</param>
/// <param name="Replaces">A feed whose resources count as free: one that this makes needless, or this one before it is retimed.</param>
internal sealed record Opening(
    FeedOutline Feed, ViewerSession Session, Precedence Precedence, IReadOnlyList<OwnerState> Owners, FeedEntry? Replaces);

/// <summary>Asks every party to one feed: the disks, the links and an owner. If any refuses, none keeps anything.</summary>
internal sealed class FeedOpener(IAdmissionParties parties, FeedDirectory directory)
{
    /// <summary>
    /// When a link is full, the streams on it are booked exactly in batches that double between these sizes. So one admission
    /// loads few titles as a rule, and never more than a few hundred.
    /// </summary>
    private const int FirstBatch = 4;
    private const int LastBatch = 256;

    private LinkLedger Links => directory.Links;

    /// <summary>On success the viewer's feed is in the directory.</summary>
    public Task<Refusal?> OpenAsync(Opening opening, AdmissionRules rules) =>
        WithSendsAsync(opening, rules, () => OpenInClusterAsync(opening, rules));

    /// <summary>Holds a viewer's floor on the links toward it while the rest of its admission is decided.</summary>
    public async Task<Refusal?> WithSendsAsync(Opening opening, AdmissionRules rules, Func<Task<Refusal?>> admit)
    {
        var sends = directory.Sends;
        var own = sends.Of(opening.Session.Viewer);
        if (opening.Precedence == Precedence.Restored || own?.Stream.Rate >= opening.Feed.Stream.Rate)
        {
            return await admit();
        }

        var traffic = opening.Feed.TrafficTo(opening.Session);
        var limit = opening.Precedence == Precedence.Newcomer ? sends.ShareForNewcomers(opening.Session.Site) : 1;
        var share = Math.Min(limit, opening.Precedence.UsableShare(rules.Headroom));
        if (await BookLinksAsync(sends.Ledger, traffic, own, share) is { } refusal)
        {
            return refusal;
        }

        try
        {
            return await admit();
        }
        finally
        {
            // The directory has booked a viewer who was let in.
            sends.Ledger.Release(traffic, parties.Now);
        }
    }

    private async Task<Refusal?> OpenInClusterAsync(Opening opening, AdmissionRules rules)
    {
        var failed = parties.FailedStorage;
        var booked = new List<string>();
        var refusal = opening.Feed.Cached ? null : await BookDisksAsync(opening, failed, booked);
        refusal ??= await FindOwnerAsync(opening, rules, failed);

        // The owner of a feed that could not be retimed gives the disks its schedule again, when it next renews their leases.
        if (refusal is not null && opening.Feed.Reservation != opening.Replaces?.Feed.Reservation)
        {
            booked.ForEach(node => parties.Release(node, opening.Feed.Reservation));
        }

        return refusal;
    }

    private async Task<Refusal?> BookDisksAsync(Opening opening, IReadOnlySet<string> failed, List<string> booked)
    {
        var holders = opening.Feed.Timeline.Senders.Select(sender => sender.Node).ToArray();
        var live = Array.FindAll(holders, node => !failed.Contains(node));
        var booking = new FeedBooking(opening.Feed, opening.Precedence, opening.Replaces?.Feed.Reservation ?? 0, failed);
        var refusals = await Task.WhenAll(live.Select(node => parties.ReserveAsync(node, booking)));

        // A node that did not answer may have booked all the same.
        booked.AddRange(live.Where((_, index) => refusals[index]?.Resource != Resource.Disk));
        if (opening.Precedence == Precedence.Restored)
        {
            return null;
        }

        return live.Length == 0
            ? Refusal.NoAnswer(string.Join(", ", holders))
            : refusals.OfType<Refusal>().MaxBy(refusal => refusal.RetryAfter);
    }

    private async Task<Refusal?> FindOwnerAsync(Opening opening, AdmissionRules rules, IReadOnlySet<string> failed)
    {
        // A stream whose owner died is taken in any case, but by a node that has room for it if there is one.
        if (opening.Precedence == Precedence.Restored && opening.Owners.Count > 1)
        {
            var tested = await FindOwnerAsync(opening with { Precedence = Precedence.Returning }, rules, failed);
            if (tested is null)
            {
                return null;
            }
        }

        Refusal? soonest = null;
        foreach (var owner in opening.Owners)
        {
            if (await TryOwnerAsync(opening, owner.Name, rules, failed) is not { } refusal)
            {
                return null;
            }

            if (soonest is null || refusal.RetryAfter < soonest.RetryAfter)
            {
                soonest = refusal;
            }
        }

        return soonest ?? Refusal.NoAnswer("every interface node");
    }

    private async Task<Refusal?> TryOwnerAsync(Opening opening, string owner, AdmissionRules rules, IReadOnlySet<string> failed)
    {
        var feed = opening.Feed;

        // An owner reads the edge of a live title once for all its viewers.
        var readsStorage = !feed.Cached || (feed.Timeline.IsLive && !directory.FollowsEdge(owner, feed.Timeline.Key));
        var traffic = readsStorage ? new Traffic(feed.Stream, feed.Zero, owner, failed) : null;
        var share = opening.Precedence.UsableShare(rules.Headroom);
        if (traffic is not null && await BookLinksAsync(Links, traffic, opening.Replaces?.Traffic, share) is { } linkRefusal)
        {
            return linkRefusal;
        }

        if (traffic is not null && feed.Cached)
        {
            // The edge is only tested here, since its owner reports it from now on.
            Links.Release(traffic, parties.Now);
            traffic = null;
        }

        var refusal = await parties.AddSessionAsync(owner, feed, opens: true, opening.Session, opening.Precedence);

        // A report from the owner may have overtaken its answer, and brought the feed in with traffic of its own.
        var entry = directory.Find(feed.Reservation) is { } found && found.Feed.ScheduleId == feed.ScheduleId ? found : null;
        if (traffic is not null && (refusal is not null || entry is not null))
        {
            Links.Release(traffic, parties.Now);
        }

        if (refusal is not null)
        {
            return refusal;
        }

        if (entry is null)
        {
            entry = new(feed, owner, traffic);
            directory.Add(entry, parties.Now);
        }

        directory.MoveViewer(entry, opening.Session, parties.Now);
        return null;
    }

    private async Task<Refusal?> BookLinksAsync(LinkLedger links, Traffic traffic, Traffic? replaced, double share)
    {
        if (links.FitsAtFlatRate(traffic, parties.Now, share, replaced))
        {
            links.Book(traffic, parties.Now);
            return null;
        }

        traffic.Schedule = await parties.LoadScheduleAsync(traffic.Stream);
        if (traffic.Schedule is null)
        {
            return Refusal.NoAnswer("the nodes that store the title");
        }

        for (var batch = FirstBatch; ; batch *= 2)
        {
            if (links.FindFullLink(traffic, parties.Now, share, replaced) is not { } full)
            {
                links.Book(traffic, parties.Now);
                return null;
            }

            // The link may only seem full, because streams that are booked at their peak rate hold more than they use.
            var flat = full.Link.Flat.Take(batch).ToArray();
            if (flat.Length == 0 || batch > LastBatch)
            {
                return new(Resource.Link, traffic.IsToViewer ? full.Link.Link.To : $"{full.Link.Link}", full.RetryAfter);
            }

            await Task.WhenAll(flat.Select(other => RefineAsync(links, other)));
        }
    }

    private async Task RefineAsync(LinkLedger links, Traffic traffic)
    {
        if (await parties.LoadScheduleAsync(traffic.Stream) is { } schedule)
        {
            links.Refine(traffic, schedule, parties.Now);
        }
    }
}
