using Rondo.Core.Admission.Disks;

namespace Rondo.Core.Admission.Managing;

/// <summary>The manager's clock and its ways to the other nodes. A node that does not answer counts as refusing.</summary>
internal interface IAdmissionParties
{
    TimeSpan Now { get; }

    IReadOnlySet<string> FailedStorage { get; }

    /// <summary>Never 0.</summary>
    ulong NewReservation();

    Task<Refusal?> ReserveAsync(string storage, DiskRequest request);

    /// <summary>May be lost, since the lease ends anyway.</summary>
    void Release(string storage, ulong reservation);

    /// <summary>Seats a viewer in a feed, which frees any other seat that the viewer has on that home.</summary>
    /// <param name="opens">Whether the feed is new to the home.</param>
    Task<Refusal?> SeatAsync(string home, Feed feed, bool opens, Seat seat, Precedence precedence);

    /// <summary>May be lost, since the seat expires anyway.</summary>
    void Unseat(string home, ulong viewer);
}
