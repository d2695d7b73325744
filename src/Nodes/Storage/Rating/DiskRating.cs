using Rondo.Core.Scheduling.Models;

namespace Rondo.Nodes.Storage.Rating;

/// <summary>What is counted on from a whole device. A host keeps it through restarts.</summary>
/// <param name="Depth">How many reads were under way when it did best. A stored rating may lack it.</param>
internal sealed record DiskRating(long Bandwidth, long Iops, int Depth = 1)
{
    /// <summary>The bytes of packs that it was measured over; 0 when it comes from a probe file, which a drive's cache can hold.</summary>
    public long WorkingSet { get; init; }

    /// <summary>The bandwidth that a volume with burst credits kept up when they were spent; null until it has been tried.</summary>
    public long? Baseline { get; init; }

    public RatedDisk ToModel() => new(Bandwidth, Iops, Depth);

    public DiskRating Times(double factor) =>
        this with { Bandwidth = Math.Max(1, (long)(Bandwidth * factor)), Iops = Math.Max(1, (long)Math.Round(Iops * factor)) };
}
