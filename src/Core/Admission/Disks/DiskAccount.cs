namespace Rondo.Core.Admission.Disks;

/// <summary>The sum of all streams' reads that are the node's own, or that fall to it when one peer fails.</summary>
internal sealed class DiskAccount
{
    /// <summary>Guaranteed reads only.</summary>
    public DemandVector Demand { get; } = new();

    public int Schedules { get; set; }

    /// <summary>The sum of the schedules' mean shares of the disk.</summary>
    public double Share { get; set; }

    /// <summary>Until when the peer is taken to be down, because it was said to be or its reads came here.</summary>
    public TimeSpan FailedUntil { get; set; } = TimeSpan.MinValue;
}
