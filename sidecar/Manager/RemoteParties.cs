using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Admission.Managing;
using Rondo.Protocol;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

/// <summary>The parties to an admission, over gRPC, for one term.</summary>
internal sealed class RemoteParties(Office office, Leadership leadership, Peers peers, PeerHealth health, NodeClock clock)
    : IAdmissionParties
{
    public TimeSpan Now => clock.Now;

    public IReadOnlySet<string> FailedStorage => health.Failed;

    public ulong NewReservation() => RandomIds.Next();

    public async Task<Refusal?> ReserveAsync(string storage, DiskRequest request)
    {
        var booking = request.ToRecord();
        try
        {
            var failure = health.FailureOf(storage);
            return (await peers.Storage(storage).ReserveAsync(booking, null, clock.After(Patience.Party), failure)).Refusal?.ToRefusal();
        }
        catch (RpcException)
        {
            health.Report(storage, answers: false);
            return Refusal.NoAnswer(storage);
        }
    }

    public void Release(string storage, ulong reservation) =>
        _ = Peers.TryAsync(
            () => peers.Storage(storage).ReleaseAsync(new() { Ids = { reservation } }, deadline: clock.After(Patience.Party)));

    public async Task<Refusal?> SeatAsync(string home, Feed feed, bool opens, Seat seat, Precedence precedence)
    {
        var request = new SeatRequest
        {
            Term = office.Term,
            Feed = feed.ToRecord([seat], clock.Now),
            Opens = opens,
            BookedOn = feed.Schedule.Showing.PlacementDigest,
            Precedence = (PrecedenceCode)precedence,
        };
        try
        {
            return (await peers.Home(home).SeatAsync(request, deadline: clock.After(Patience.Party))).Refusal?.ToRefusal();
        }
        catch (RpcException error)
        {
            if (error.StatusCode == StatusCode.FailedPrecondition)
            {
                leadership.StepDown(office);
            }

            return Refusal.NoAnswer(home);
        }
    }

    public void Unseat(string home, ulong viewer) =>
        _ = Peers.TryAsync(
            () => peers.Home(home).UnseatAsync(new() { Term = office.Term, Viewer = viewer }, deadline: clock.After(Patience.Party)));
}
