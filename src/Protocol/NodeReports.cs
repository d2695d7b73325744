namespace Rondo.Protocol;

internal static class NodeReports
{
    /// <summary>From this many times its calibrated time, a disk counts as slow.</summary>
    private const double SlowDisk = 1.5;

    public static bool HasSlowDisk(this NodeReport? report) => report?.Storage?.Slowdown >= SlowDisk;
}
