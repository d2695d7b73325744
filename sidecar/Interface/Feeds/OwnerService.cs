using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Protocol;
using Rondo.Sidecar.Interface.Caching;
using Rondo.Sidecar.Interface.Routing;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Feeds;

/// <summary>The manager's orders to this node.</summary>
internal sealed class OwnerService(
    FeedTable feeds, TitleCache cache, TimelineCatalog catalog, ManagerLink manager, InterfaceRole role, NodeClock clock)
        : StreamHome.StreamHomeBase
{
    private readonly ulong _incarnation = RandomIds.Next();

    public override async Task<Verdict> Seat(AddSessionRequest request, ServerCallContext context)
    {
        Obey(request.Term);
        var session = request.Feed.Sessions[0].ToSession();
        var precedence = (Precedence)request.Precedence;
        if (!request.Opens)
        {
            return feeds.Join(request.Feed.Reservation, session, precedence).ToVerdict();
        }

        try
        {
            var feed = (await request.Feed.ToFeedAsync(catalog, clock.Now)).Feed;
            return feeds.Open(feed, session, precedence, request.BookedOn).ToVerdict();
        }
        catch (ViewerException error)
        {
            throw new RpcException(new Status(StatusCode.Unavailable, error.Message));
        }
    }

    public override Task<Empty> Unseat(EndSessionRequest request, ServerCallContext context)
    {
        if (request.Term is not null)
        {
            Obey(request.Term);
        }

        feeds.EndSession(request.Viewer);
        return Task.FromResult(new Empty());
    }

    public override Task<SyncReply> Sync(SyncRequest request, ServerCallContext context)
    {
        var inCharge = request.Term is not null && manager.Follow(request.Term);
        var reply = new SyncReply { Term = manager.Term, SilentMs = (long)manager.Silence.TotalMilliseconds };
        if (inCharge)
        {
            if (request.Cache is not null)
            {
                cache.Want([.. request.Cache.Titles.Select(title => title.ToVersion())]);
            }

            reply.Incarnation = _incarnation;
            reply.Open = role.TakesFeeds;
            reply.Share = role.Share;
            reply.Cached.AddRange(cache.Offered.Select(title => title.ToRecord()));
            var reported = feeds.Inspect(running => running.Values.Select(
                feed => (feed.Feed, feed.Viewers.Values.Select(viewer => viewer.Session).ToArray())).ToArray());
            reply.Feeds.AddRange(reported.Select(item => item.Feed.ToRecord(item.Item2, clock.Now)));
        }

        return Task.FromResult(reply);
    }

    public override Task<Empty> Ping(Empty request, ServerCallContext context) => Task.FromResult(new Empty());

    private void Obey(Term term)
    {
        if (!manager.Follow(term))
        {
            throw new RpcException(new Status(StatusCode.FailedPrecondition, $"{manager.Term.Manager} has a later term."));
        }
    }
}
