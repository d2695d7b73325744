namespace Rondo.Core.Admission;

/// <summary>How long one node waits for another. The sidecar and the simulator keep to the same limits.</summary>
internal static class Timeouts
{
    /// <summary>For a disk or an owner to answer the manager.</summary>
    public static readonly TimeSpan Party = TimeSpan.FromSeconds(2);

    /// <summary>For a renewal of leases. With the period of those calls, this finds a hung node within a chunk's lead.</summary>
    public static readonly TimeSpan Renewal = TimeSpan.FromSeconds(1);

    /// <summary>A manager calls twice a second, so one that is silent this long is not worth a viewer's wait.</summary>
    public static readonly TimeSpan SilentManager = TimeSpan.FromSeconds(3.5);

    /// <summary>For the manager to decide on a new viewer.</summary>
    public static readonly TimeSpan Newcomer = TimeSpan.FromSeconds(8);

    /// <summary>The same for a viewer who is playing, and is better served from spare time than kept waiting.</summary>
    public static readonly TimeSpan Returning = TimeSpan.FromSeconds(1.5);

    /// <summary>For one copy of a chunk that is not due soon. A player that is far ahead must be answered within 5 s.</summary>
    public static readonly TimeSpan EarlyRead = TimeSpan.FromSeconds(3.5);

    /// <summary>For one copy of a chunk that is due already.</summary>
    public static readonly TimeSpan LateRead = TimeSpan.FromMilliseconds(300);

    /// <summary>For any copy: long enough for a storage node to restart, and under the 10 s that hls.js waits.</summary>
    public static readonly TimeSpan LastRead = TimeSpan.FromSeconds(8);
}
