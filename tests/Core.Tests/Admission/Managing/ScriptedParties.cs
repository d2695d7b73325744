using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Admission.Managing;

namespace Rondo.Core.Tests.Admission.Managing;

/// <summary>Disks and homes that keep what they accept, and refuse what a test tells them to.</summary>
internal sealed class ScriptedParties : IAdmissionParties
{
    private ulong _reservations;

    public TimeSpan Now { get; set; } = TimeSpan.FromSeconds(100);

    public HashSet<string> Failed { get; set; } = [];

    public IReadOnlySet<string> FailedStorage => Failed;

    public Func<string, DiskRequest, Refusal?> Disks { get; set; } = (_, _) => null;

    public Func<string, Refusal?> Homes { get; set; } = _ => null;

    public Dictionary<(string Node, ulong Reservation), DiskRequest> Booked { get; } = [];

    public Dictionary<(string Home, ulong Viewer), (Feed Feed, Seat Seat)> Seated { get; } = [];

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

    public Task<Refusal?> SeatAsync(string home, Feed feed, bool opens, Seat seat, Precedence precedence)
    {
        var refusal = Homes(home);
        if (refusal is null)
        {
            Seated[(home, seat.Viewer)] = (feed, seat);
        }

        return Task.FromResult(refusal);
    }

    public void Unseat(string home, ulong viewer) => Seated.Remove((home, viewer));
}
