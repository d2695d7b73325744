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

    /// <summary>Sessions a viewer in a feed, which frees any other session that the viewer has on that owner.</summary>
    /// <param name="opens">Whether the feed is new to the owner.</param>
    Task<Refusal?> AddSessionAsync(string owner, Feed feed, bool opens, ViewerSession session, Precedence precedence);

    /// <summary>May be lost, since the session expires anyway.</summary>
    void EndSession(string owner, ulong viewer);
}
