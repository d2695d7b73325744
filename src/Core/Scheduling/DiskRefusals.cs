using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;

namespace Rondo.Core.Scheduling;

internal static class DiskRefusals
{
    /// <summary>Books a stream on a node's disk, or says why not in the form that the manager needs.</summary>
    public static Refusal? ReserveOn(this DiskController disk, string node, DiskRequest request, TimeSpan now)
    {
        var wait = disk.Reserve(request, now);
        if (wait is not { } later)
        {
            return null;
        }

        // The first video and audio reads fall due together, in either order, so the larger of the first two is reported.
        var firstBytes = request.Demand.Reads.Take(2).Select(read => read.Bytes).DefaultIfEmpty().Max();
        return new(Resource.Disk, node, later) { FirstRead = TimeSpan.FromSeconds(disk.Settings.Disk.Cost(firstBytes) / disk.Share) };
    }
}
