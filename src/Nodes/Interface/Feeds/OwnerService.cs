using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>The calls that the manager and other interface nodes make on the owner of a feed.</summary>
internal sealed class OwnerService(InterfaceNode owner, ManagerLink manager, SessionReads sessionReads) : Owner.OwnerBase
{
    private readonly ulong _incarnation = owner.Context.NewId();

    private FeedTable Feeds => owner.Feeds;

    public override async Task<Verdict> AddSession(AddSessionRequest request, ServerCallContext context)
    {
        RequireLeader(request.Term);
        using var span = owner.Context.Tracer.Continue("open session", request.Trace);
        var receivedAt = owner.Context.Now;
        var session = request.Feed.Sessions[0].ToSession();
        var precedence = (Precedence)request.Precedence;
        if (owner.Closed.Contains(session.Viewer))
        {
            throw CallFaults.Missing("The viewer has closed its stream.");
        }

        if (!request.Opens)
        {
            return span.Noting(Feeds.Join(request.Feed.Reservation, session, precedence)).ToVerdict();
        }

        var placed = await owner.Catalog.TryGetAsync(request.Feed.Schedule.Timeline.ToKey())
            ?? throw CallFaults.Unavailable("This node cannot find the content.");

        // A manager that has given up has released the disks, so the feed would run on no booking.
        context.CancellationToken.ThrowIfCancellationRequested();
        var booked = request.Feed.ToFeed(receivedAt);
        var feed = booked.ToFeed(placed);

        // A manager with another map has booked other reads than this node will make.
        feed = booked.Timeline.PlacementDigest == placed.PlacementDigest ? feed : feed.PlacedAs(placed);
        return span.Noting(Feeds.Open(feed, session, precedence)).ToVerdict();
    }

    public override Task<Empty> EndSession(EndSessionRequest request, ServerCallContext context)
    {
        RequireLeader(request.Term);
        if (request.IfSilent)
        {
            Feeds.EndIfSilent(request.Viewer);
        }
        else
        {
            Feeds.EndSession(request.Viewer);
        }

        return Task.FromResult(new Empty());
    }

    public override Task<Empty> Close(ViewerRef request, ServerCallContext context)
    {
        owner.Closed.Add(request.Viewer);
        owner.Views.NoteClosed(request.Viewer);
        owner.Forwarding.Forget(request.Viewer);
        owner.Finishers.Forget(request.Viewer);
        Feeds.EndSession(request.Viewer);
        return Task.FromResult(new Empty());
    }

    public override Task<Empty> NotePresence(PresenceNote request, ServerCallContext context)
    {
        Feeds.NotePresence(request.Viewer, (Presence)request.Presence);
        return Task.FromResult(new Empty());
    }

    public override Task<SyncReply> Sync(SyncRequest request, ServerCallContext context)
    {
        var fromLeader = request.Term is not null && manager.TryFollow(request.Term);
        var reply = new SyncReply { Term = manager.Term, SilentMs = (long)manager.Silence.TotalMilliseconds };
        if (fromLeader)
        {
            owner.Grants.LinkAllowance = request.HasLinkAllowance ? request.LinkAllowance : double.PositiveInfinity;
            owner.Retimer.FearedSpeed = request.FearedSpeed;
            owner.Outlets.Follow(request.LinkGrants.ToDictionary(grant => grant.Key, grant => grant.Value.ToGrant()));
            foreach (var (link, gate) in owner.Outlets.Gates)
            {
                reply.LinkUses.Add(link, gate.Report(owner.Grants.DemandOnOutlet(link)).ToRecord());
            }

            reply.DeviceUse = owner.CacheDisk.ExchangeShare(request.DeviceGrant);
        }

        if (fromLeader && request.Cache is not null)
        {
            owner.Cache.Want([.. request.Cache.Titles.Select(title => title.ToVersion())]);
        }

        if (fromLeader && !request.HeartbeatOnly)
        {
            AddReport(request, reply);
        }

        return Task.FromResult(reply);
    }

    public override Task<ViewParts> TakeViews(Empty request, ServerCallContext context) => Task.FromResult(owner.Views.Take());

    public override Task<Empty> Ping(Empty request, ServerCallContext context) => Task.FromResult(new Empty());

    public override Task<Advice> Advise(ViewerRef request, ServerCallContext context) =>
        Task.FromResult(owner.Grants.AdviceFor(request.Viewer) ?? new());

    /// <summary>Serves one of this node's viewers, whose request arrived at another interface node.</summary>
    public async Task<ChunkBuffer> FetchAsync(FetchRequest request, ServerCallContext context)
    {
        try
        {
            var (chunk, sent) = await sessionReads.TryReadAsync(request.ToAsk(), context.CancellationToken, isForwarded: true)
                ?? throw CallFaults.Missing("No session here covers that segment.");
            sent();
            owner.Context.Processor.Count(Work.Of(chunk.Length));
            return chunk;
        }
        catch (ViewerException error)
        {
            throw CallFaults.Damaged(error.Message);
        }
    }

    private void AddReport(SyncRequest request, SyncReply reply)
    {
        reply.Incarnation = _incarnation;
        reply.Open = owner.TakesFeeds;
        reply.Share = owner.Share;
        reply.MeasuredSpeeds.AddRange(owner.Retimer.TakeMeasuredSpeeds());
        reply.WantsQuality = owner.Grants.WantsLinks;
        reply.ServingRefusal = Feeds.ServingRefusal?.ToRecord();
        reply.FlatRates.Add(owner.FlatRates);
        reply.Cached.AddRange(owner.Cache.Offered.Select(title => title.ToRecord()));
        reply.Revision = Feeds.Changes.Revision;

        var changed = request.Incarnation == _incarnation ? Feeds.Changes.Since(request.SinceRevision) : null;
        reply.Partial = changed is not null;
        foreach (var reservation in changed?.Union(request.Unconfirmed) ?? Feeds.Running.Keys)
        {
            if (Feeds.Running.TryGetValue(reservation, out var running))
            {
                var record = running.Outline.ToRecord(owner.Context.Now);
                record.Sessions.AddRange(running.Viewers.Values.Select(viewer => viewer.Session.ToRecord()));
                reply.Feeds.Add(record);
            }
            else
            {
                reply.Ended.Add(reservation);
            }
        }
    }

    private void RequireLeader(Term term)
    {
        if (!manager.TryFollow(term))
        {
            throw CallFaults.Of(StatusCode.FailedPrecondition, $"{manager.Term.Manager} has a later term.");
        }
    }
}
