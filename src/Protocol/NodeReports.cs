namespace Rondo.Protocol;

internal static class NodeReports
{
    /// <summary>Raise it in a release whose nodes cannot work beside those of the last. They are then restarted together.</summary>
    public const int Protocol = 1;

    /// <summary>From this many times its calibrated time, a disk counts as slow.</summary>
    private const double SlowDisk = 1.5;

    public static bool HasSlowDisk(this NodeReport? report) => report?.Storage?.Slowdown >= SlowDisk;
}
