using Rondo.Core.Network;
using Rondo.Core.Streams;

namespace Rondo.Core.Admission.Managing;

/// <summary>A feed to open for its first viewer.</summary>
/// <param name="Owners">The interface nodes to try, best first.</param>
/// <param name="Replaces">A feed that this one makes needless, so that its resources count as free.</param>
internal sealed record Opening(Feed Feed, ViewerSession Session, Precedence Precedence, IReadOnlyList<string> Owners, FeedEntry? Replaces);

/// <summary>Asks every party to one feed: the disks, the links and an owner. If any refuses, none keeps anything.</summary>
internal sealed class FeedOpener(IAdmissionParties parties, FeedDirectory directory)
{
    /// <summary>On success the viewer's feed is in the directory.</summary>
    public async Task<Refusal?> OpenAsync(Opening opening, AdmissionRules rules)
    {
        var failed = parties.FailedStorage;
        var booked = new List<string>();
        var refusal = opening.Feed.Cached ? null : await BookDisksAsync(opening, rules, failed, booked);
        refusal ??= await FindOwnerAsync(opening, rules, failed);
        if (refusal is not null)
        {
            booked.ForEach(node => parties.Release(node, opening.Feed.Reservation));
        }

        return refusal;
    }

    private async Task<Refusal?> BookDisksAsync(
        Opening opening, AdmissionRules rules, IReadOnlySet<string> failed, List<string> booked)
    {
        var (feed, _, precedence, _, replaces) = opening;
        if (precedence != Precedence.Restored && StorageDemands.Unreachable(feed.Schedule, failed) is { } holders)
        {
            return Refusal.NoAnswer(holders);
        }

        var demands = StorageDemands.Of(feed.Schedule, parties.Now - feed.Zero, failed, rules.FailuresToTolerate)
            .Where(pair => !failed.Contains(pair.Key)).ToArray();
        var refusals = await Task.WhenAll(demands.Select(pair =>
            parties.ReserveAsync(pair.Key, new(feed.Reservation, pair.Value, precedence)
            {
                Replaces = replaces?.Feed.Reservation ?? 0,
                FailedNodes = failed,
            })));

        // A node that did not answer may have booked all the same.
        booked.AddRange(demands.Where((_, i) => refusals[i]?.Resource != Resource.Disk).Select(pair => pair.Key));
        return precedence == Precedence.Restored ? null : refusals.OfType<Refusal>().MaxBy(refusal => refusal.RetryAfter);
    }

    private async Task<Refusal?> FindOwnerAsync(Opening opening, AdmissionRules rules, IReadOnlySet<string> failed)
    {
        var feed = opening.Feed;
        Refusal? soonest = null;
        foreach (var owner in opening.Owners)
        {
            var traffic = feed.Cached ? null : new Traffic(feed.Schedule, feed.Zero, owner, failed);
            var (refusal, links) = BookLinks(traffic, opening, rules);
            if (refusal is null)
            {
                refusal = await parties.AddSessionAsync(owner, feed, opens: true, opening.Session, opening.Precedence);
                Settle(refusal is null ? new FeedEntry(feed, owner, traffic) : null, opening.Session, traffic, links);
            }

            if (refusal is null)
            {
                return null;
            }

            soonest = soonest is null || refusal.RetryAfter < soonest.RetryAfter ? refusal : soonest;
        }

        return soonest ?? Refusal.NoAnswer("every interface node");
    }

    private (Refusal?, LinkLedger) BookLinks(Traffic? traffic, Opening opening, AdmissionRules rules)
    {
        lock (directory.Gate)
        {
            var links = directory.Links;
            var now = parties.Now;
            if (traffic is null)
            {
                return (null, links);
            }

            var replaced = opening.Replaces is { } old && directory.FeedOf(opening.Session.Viewer) == old ? old.Traffic : null;
            if (replaced is not null)
            {
                links.Release(replaced, now);
            }

            var refusal = links.TryBook(traffic, now, opening.Precedence.UsableShare(rules.Headroom));
            if (replaced is not null)
            {
                links.TryBook(replaced, now, double.PositiveInfinity);
            }

            return (refusal, links);
        }
    }

    private void Settle(FeedEntry? opened, ViewerSession session, Traffic? traffic, LinkLedger bookedIn)
    {
        lock (directory.Gate)
        {
            // While the owner was asked, the ledger may have been rebuilt, or a report may have brought the feed in.
            var now = parties.Now;
            var stillBooked = bookedIn == directory.Links;
            var reported = opened is null ? null : directory.Find(opened.Feed.Reservation);
            var wanted = opened is not null && reported is null;
            if (traffic is not null && stillBooked && !wanted)
            {
                directory.Links.Release(traffic, now);
            }
            else if (traffic is not null && !stillBooked && wanted)
            {
                directory.Links.TryBook(traffic, now, double.PositiveInfinity);
            }

            if ((reported ?? opened) is { } entry)
            {
                directory.Add(entry);
                directory.AddSession(entry, session, now);
            }
        }
    }
}
