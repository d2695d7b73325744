using Rondo.Core.Scheduling;

namespace Rondo.Core.Admission.Disks.Policies;

/// <summary>The S test of Jadav and others: one fetch for every stream must fit the shortest period between fetches.</summary>
internal sealed class PeriodicPolicy(DiskSettings settings) : DiskPolicy(settings)
{
    public override bool TestsEverySlot => false;

    public override (StreamLoad Load, double Period) Weigh(BookedReads schedule)
    {
        var blocks = StreamBlocks.Of(schedule, Disk.Cost, 2 * Round);
        return (new(1, blocks.Max), blocks.Period);
    }

    /// <summary>The share stands for the paper's safety factor.</summary>
    public override bool Admits(StreamLoad total, double shortestPeriod, double share) => total.Work <= shortestPeriod * share;
}
