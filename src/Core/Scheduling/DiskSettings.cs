using Rondo.Core.Admission.Disks.Policies;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Orders;
using Rondo.Core.Scheduling.Placing;

namespace Rondo.Core.Scheduling;

/// <summary>Everything that decides how one disk is booked and read.</summary>
internal sealed record DiskSettings(DiskModel Disk)
{
    public Scheduler Scheduler { get; init; }

    public DiskPolicyKind Policy { get; init; }

    /// <summary>For round robin and QPMS, the probability with which a round must fit; null for the deterministic test.</summary>
    public double? Confidence { get; init; }

    /// <summary>
    /// For round robin and QPMS, how far apart a strand's blocks are known to lie; null when they may lie anywhere.
    /// </summary>
    public Scattering? Scattering { get; init; }

    /// <summary>How long before its deadline a reserved read is asked for.</summary>
    public TimeSpan ReadAhead { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>The share of the disk that newcomers must leave free.</summary>
    public double Headroom { get; init; } = 0.03;

    /// <summary>A further share that newcomers must leave free, and that reads of <see cref="ReadPurpose.Spare"/> get first.</summary>
    public double SpareShare { get; init; }

    public int FailuresToTolerate { get; init; }

    /// <summary>How long a reservation that nobody renews is kept.</summary>
    public TimeSpan Lease { get; init; } = TimeSpan.FromSeconds(6);

    /// <summary>The disk time that one round holds, unless a single read is longer.</summary>
    public TimeSpan Round { get; init; } = TimeSpan.FromMilliseconds(250);

    /// <summary>Whether reads that are not due must keep the node within its rating, because the rating was declared.</summary>
    public bool Paced { get; init; }

    /// <summary>What the disk gives while it has credit. Reads may go this fast, but nothing is promised on it.</summary>
    public DiskModel? Burst { get; init; }
}
