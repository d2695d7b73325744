using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Admission.Managing;

namespace Rondo.Core.Tests.Admission.Managing;

/// <summary>Disks and owners that keep what they accept, and refuse what a test tells them to.</summary>
internal sealed class ScriptedParties : IAdmissionParties
{
    private ulong _reservations;

    public TimeSpan Now { get; set; } = TimeSpan.FromSeconds(100);

    public HashSet<string> Failed { get; set; } = [];

    public IReadOnlySet<string> FailedStorage => Failed;

    public Func<string, DiskRequest, Refusal?> Disks { get; set; } = (_, _) => null;

    public Func<string, Refusal?> Owners { get; set; } = _ => null;

    public Dictionary<(string Node, ulong Reservation), DiskRequest> Booked { get; } = [];

    public Dictionary<(string Owner, ulong Viewer), (Feed Feed, ViewerSession Session)> SessionAdded { get; } = [];

    public ulong NewReservation() => ++_reservations;

    public Task<Refusal?> ReserveAsync(string storage, DiskRequest request)
    {
        var refusal = Disks(storage, request);
        if (refusal is null)
        {
            Booked.Remove((storage, request.Replaces));
            Booked[(storage, request.Reservation)] = request;
        }

        return Task.FromResult(refusal);
    }

    public void Release(string storage, ulong reservation) => Booked.Remove((storage, reservation));

    public Task<Refusal?> AddSessionAsync(string owner, Feed feed, bool opens, ViewerSession session, Precedence precedence)
    {
        var refusal = Owners(owner);
        if (refusal is null)
        {
            SessionAdded[(owner, session.Viewer)] = (feed, session);
        }

        return Task.FromResult(refusal);
    }

    public void EndSession(string owner, ulong viewer) => SessionAdded.Remove((owner, viewer));
}
