using Grpc.Core;
using Rondo.Core.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Setups;

/// <summary>Stands in for a storage node when only the manager is measured. It books anything.</summary>
internal sealed class AgreeableStorage(Func<string, TitleRecord> titleNamed) : PackStore.PackStoreBase
{
    private const long Bandwidth = 200_000_000;

    public override Task<Verdict> ReserveFeed(FeedBookingRecord request, ServerCallContext context) => Task.FromResult(new Verdict());

    public override Task<Reservations> Renew(Reservations request, ServerCallContext context) =>
        Task.FromResult(new Reservations { Bandwidth = Bandwidth });

    public override Task<Empty> Release(Reservations request, ServerCallContext context) => Task.FromResult(new Empty());

    public override Task<TitleRecord> GetTitle(VersionRef request, ServerCallContext context) => Task.FromResult(titleNamed(request.Name));
}

/// <summary>Stands in for an interface node when only the manager is measured. It takes any feed, and reports as a real one does.</summary>
/// <param name="outlines">By the name of the object.</param>
internal sealed class AgreeableOwner(string name, VirtualTime time, Dictionary<string, OutlineRecord> outlines) : Owner.OwnerBase
{
    private readonly Dictionary<ulong, (FeedRecord Record, TimeSpan OpenedAt)> _feeds = [];
    private readonly Dictionary<ulong, (ulong Reservation, long Seeks)> _viewers = [];
    private readonly ChangeLog _changes = new(new NodeLimits().UnreportedChanges);

    public string Name => name;

    public long SeeksOf(ulong viewer) => _viewers[viewer].Seeks;

    public void EndSession(ulong viewer)
    {
        if (_viewers.Remove(viewer, out var session))
        {
            _feeds.Remove(session.Reservation);
            _changes.Record(session.Reservation);
        }
    }

    public override Task<Verdict> AddSession(AddSessionRequest request, ServerCallContext context)
    {
        var feed = request.Feed;
        var viewer = feed.Sessions[0].Viewer;
        var seeks = _viewers.TryGetValue(viewer, out var before) ? before.Seeks + 1 : 0;
        EndSession(viewer);
        feed.Schedule.Outline = outlines[feed.Schedule.Timeline.Name];
        _feeds.Add(feed.Reservation, (feed, time.Now));
        _viewers.Add(viewer, (feed.Reservation, seeks));
        _changes.Record(feed.Reservation);
        return Task.FromResult(new Verdict());
    }

    public override Task<Empty> EndSession(EndSessionRequest request, ServerCallContext context)
    {
        EndSession(request.Viewer);
        return Task.FromResult(new Empty());
    }

    public override Task<SyncReply> Sync(SyncRequest request, ServerCallContext context)
    {
        var changed = _changes.Since(request.SinceRevision);
        var reply = new SyncReply
        {
            Term = request.Term ?? new(),
            Incarnation = 1,
            Open = true,
            Revision = _changes.Revision,
            Partial = changed is not null,
        };
        foreach (var reservation in changed?.Union(request.Unconfirmed) ?? _feeds.Keys)
        {
            if (_feeds.TryGetValue(reservation, out var feed))
            {
                feed.Record.AgeTicks = (time.Now - feed.OpenedAt).Ticks;
                reply.Feeds.Add(feed.Record);
            }
            else
            {
                reply.Ended.Add(reservation);
            }
        }

        return Task.FromResult(reply);
    }
}
