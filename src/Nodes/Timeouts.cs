namespace Rondo.Nodes;

/// <summary>How long one node waits for another.</summary>
internal static class Timeouts
{
    /// <summary>How often the manager calls every node, and an interface node calls every storage node and every peer.</summary>
    public static readonly TimeSpan HeartbeatPeriod = TimeSpan.FromMilliseconds(500);

    /// <summary>For a storage or interface node to answer the manager.</summary>
    public static readonly TimeSpan ManagerCall = TimeSpan.FromSeconds(2);

    /// <summary>For an interface node's heartbeat. With the period, this finds a hung node within a chunk's lead.</summary>
    public static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(1);

    /// <summary>For a storage node to take a schedule again. After a restart it is sent all of them at once.</summary>
    public static readonly TimeSpan Restore = TimeSpan.FromSeconds(6);

    /// <summary>For one storage node to send a playout vector.</summary>
    public static readonly TimeSpan Title = TimeSpan.FromSeconds(3);

    /// <summary>For a step of a live title that a player asks for.</summary>
    public static readonly TimeSpan NextStep = TimeSpan.FromSeconds(3);

    /// <summary>A manager that has sent no heartbeat for this long is not worth a viewer's wait.</summary>
    public static readonly TimeSpan SilentManager = TimeSpan.FromSeconds(3.5);

    /// <summary>For the manager to decide on a new viewer.</summary>
    public static readonly TimeSpan Newcomer = TimeSpan.FromSeconds(8);

    /// <summary>The same for a viewer who is playing, and is better served from spare time than kept waiting.</summary>
    public static readonly TimeSpan Returning = TimeSpan.FromSeconds(1.5);

    /// <summary>For one copy of a chunk that no reservation covers. Its player should be answered within 5 s.</summary>
    public static readonly TimeSpan SpareRead = TimeSpan.FromSeconds(3.5);

    /// <summary>For one copy of a chunk that is due already.</summary>
    public static readonly TimeSpan LateRead = TimeSpan.FromMilliseconds(300);

    /// <summary>For any copy: long enough for a storage node to restart, and under the 10 s that hls.js waits.</summary>
    public static readonly TimeSpan LastRead = TimeSpan.FromSeconds(8);
}
