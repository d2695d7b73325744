using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Admission.Managing;
using Rondo.Protocol;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Manager;

/// <summary>The parties to an admission, over gRPC, for one term.</summary>
internal sealed class RemoteParties(LeaderState leader, Leadership leadership, Peers peers, PeerHealth health, NodeClock clock)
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
            return (await peers.Storage(storage).ReserveAsync(booking, null, clock.After(Timeouts.Party), failure)).Refusal?.ToRefusal();
        }
        catch (RpcException)
        {
            health.Report(storage, answers: false);
            return Refusal.NoAnswer(storage);
        }
    }

    public void Release(string storage, ulong reservation) =>
        _ = Peers.TryAsync(
            () => peers.Storage(storage).ReleaseAsync(new() { Ids = { reservation } }, deadline: clock.After(Timeouts.Party)));

    public async Task<Refusal?> AddSessionAsync(string owner, Feed feed, bool opens, ViewerSession session, Precedence precedence)
    {
        var request = new AddSessionRequest
        {
            Term = leader.Term,
            Feed = feed.ToRecord([session], clock.Now),
            Opens = opens,
            BookedOn = feed.Schedule.Placed.PlacementDigest,
            Precedence = (PrecedenceCode)precedence,
        };
        try
        {
            return (await peers.Owner(owner).SeatAsync(request, deadline: clock.After(Timeouts.Party))).Refusal?.ToRefusal();
        }
        catch (RpcException error)
        {
            if (error.StatusCode == StatusCode.FailedPrecondition)
            {
                leadership.StepDown(leader);
            }

            return Refusal.NoAnswer(owner);
        }
    }

    public void EndSession(string owner, ulong viewer) =>
        _ = Peers.TryAsync(
            () => peers.Owner(owner).UnseatAsync(new() { Term = leader.Term, Viewer = viewer }, deadline: clock.After(Timeouts.Party)));
}
