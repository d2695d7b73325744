using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;

namespace Rondo.Nodes.Manager;

/// <summary>The leader's calls to the parties to an admission.</summary>
internal sealed class RemoteParties(LeaderState leader, NodeContext node, PeerCalls peers, PeerHealth health, TimelineCatalog catalog)
    : IAdmissionParties
{
    /// <summary>All storage nodes get the same message, so it is made once.</summary>
    private (FeedBooking Booking, FeedBookingRecord Record)? _last;

    /// <summary>The span of the admission, as a W3C traceparent, or empty.</summary>
    public string Trace { get; init; } = "";

    public TimeSpan Now => node.Now;

    public IReadOnlySet<string> FailedStorage => health.Failed;

    public ulong NewReservation() => node.NewId();

    public async Task<StreamSchedule?> LoadScheduleAsync(StreamOutline stream)
    {
        // The caller goes on to walk the whole title, and may do so for hundreds of streams. Heartbeats get a turn in between.
        await Task.Yield();
        var placed = await catalog.TryGetAsync(stream.Timeline.Key);
        return placed is null ? null : stream.ToSchedule(placed);
    }

    public async Task<Refusal?> ReserveAsync(string storage, FeedBooking booking)
    {
        if (!ReferenceEquals(_last?.Booking, booking))
        {
            _last = (booking, booking.ToRecord(Now));
            _last.Value.Record.Trace = Trace;
        }

        var record = _last!.Value.Record;
        var reply = await CallStorageAsync(
            storage, (peer, options) => new PackStore.PackStoreClient(peer).ReserveFeedAsync(record, options));

        // The node's map may not be this one.
        var needsReads = reply.Code == StatusCode.FailedPrecondition;
        return needsReads ? await ReserveReadsAsync(storage, booking) : RefusalIn(reply, storage);
    }

    public void Release(string storage, ulong reservation) =>
        peers.Send(storage, (peer, options) => new PackStore.PackStoreClient(peer).ReleaseAsync(new() { Ids = { reservation } }, options));

    public async Task<Refusal?> AddSessionAsync(string owner, FeedOutline feed, bool opens, ViewerSession session, Precedence precedence)
    {
        var request = new AddSessionRequest
        {
            Term = leader.Term,
            Feed = feed.ToRecord(Now),
            Opens = opens,
            Trace = Trace,
            Precedence = (PrecedenceCode)precedence,
        };
        request.Feed.Sessions.Add(session.ToRecord());
        var reply = await peers.CallAsync(
            owner, Timeouts.ManagerCall, (peer, options) => new Owner.OwnerClient(peer).AddSessionAsync(request, options));
        if (reply.Code == StatusCode.FailedPrecondition)
        {
            leader.Deposed = true;
        }

        return reply.Value is { } verdict ? verdict.Refusal?.ToRefusal() : Refusal.NoAnswer(owner);
    }

    public void EndSession(string owner, ulong viewer, bool ifSilent = false)
    {
        var request = new EndSessionRequest { Term = leader.Term, Viewer = viewer, IfSilent = ifSilent };
        peers.Send(owner, (peer, options) => new Owner.OwnerClient(peer).EndSessionAsync(request, options));
    }

    public async Task<bool> TryEndSessionAsync(string owner, ulong viewer)
    {
        var request = new EndSessionRequest { Term = leader.Term, Viewer = viewer };
        var reply = await peers.CallAsync(
            owner,
            Timeouts.ManagerCall,
            (peer, options) => new Owner.OwnerClient(peer).EndSessionAsync(request, options),
            health.FailureOf(owner));
        return reply.Code == StatusCode.OK;
    }

    /// <summary>The slow way: the manager works out the node's reads, and sends the list.</summary>
    private async Task<Refusal?> ReserveReadsAsync(string storage, FeedBooking booking)
    {
        if (await catalog.TryGetAsync(booking.Feed.Timeline.Key) is not { } placed)
        {
            return Refusal.NoAnswer(storage);
        }

        if (booking.CheckReachable(placed) is { } unreachable)
        {
            return unreachable;
        }

        var now = Now;
        var failuresToTolerate = node.Spec.Admission.FailuresToTolerate;
        var reads = await node.Workers.RunAsync(() => booking.ToDiskRequest(storage, placed, now, failuresToTolerate).ToRecord());
        var reply = await CallStorageAsync(storage, (peer, options) => new PackStore.PackStoreClient(peer).ReserveAsync(reads, options));
        return RefusalIn(reply, storage);
    }

    private Task<Reply<Verdict>> CallStorageAsync(string storage, PeerCalls.Call<Verdict> call) =>
        peers.CallAsync(storage, Timeouts.ManagerCall, call, health.FailureOf(storage));

    private Refusal? RefusalIn(Reply<Verdict> reply, string storage)
    {
        if (reply.Value is { } verdict)
        {
            return verdict.Refusal?.ToRefusal();
        }

        health.MarkFailed(storage);
        return Refusal.NoAnswer(storage);
    }
}
