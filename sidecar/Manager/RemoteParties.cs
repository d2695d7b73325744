using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Protocol;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

/// <summary>The parties to an admission, over gRPC, for one term.</summary>
internal sealed class RemoteParties(Office office, Leadership leadership, Peers peers, PeerHealth health, NodeClock clock)
    : IAdmissionParties
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan NodeRetry = TimeSpan.FromSeconds(5);

    public TimeSpan Now => clock.Now;

    public IReadOnlySet<string> FailedStorage => health.Failed;

    public ulong NewReservation() => RandomIds.Next();

    public async Task<Refusal?> ReserveAsync(string storage, DiskRequest request)
    {
        var booking = request.Demand.ToBooking();
        booking.Reservation = request.Reservation;
        booking.Replaces = request.Replaces;
        booking.Precedence = (PrecedenceCode)request.Precedence;
        booking.FailedNodes.AddRange(request.Failed);
        try
        {
            var failure = health.FailureOf(storage);
            return (await peers.Storage(storage).ReserveAsync(booking, null, clock.After(Patience), failure)).Refusal?.ToRefusal();
        }
        catch (RpcException)
        {
            health.Report(storage, answers: false);
            return new(Resource.Node, storage, NodeRetry);
        }
    }

    public void Release(string storage, ulong reservation) =>
        _ = Peers.TryAsync(
            () => peers.Storage(storage).ReleaseAsync(new() { Ids = { reservation } }, deadline: clock.After(Patience)));

    public async Task<Refusal?> SeatAsync(string home, Feed feed, bool opens, Seat seat, Precedence precedence)
    {
        var request = new SeatRequest
        {
            Term = office.Term,
            Feed = feed.ToRecord([seat], clock.Now),
            Opens = opens,
            Precedence = (PrecedenceCode)precedence,
        };
        try
        {
            return (await peers.Home(home).SeatAsync(request, deadline: clock.After(Patience))).Refusal?.ToRefusal();
        }
        catch (RpcException error)
        {
            if (error.StatusCode == StatusCode.FailedPrecondition)
            {
                leadership.StepDown(office);
            }

            return new(Resource.Node, home, NodeRetry);
        }
    }

    public void Unseat(string home, ulong viewer) =>
        _ = Peers.TryAsync(
            () => peers.Home(home).UnseatAsync(new() { Term = office.Term, Viewer = viewer }, deadline: clock.After(Patience)));
}
