namespace Rondo.Nodes.Interface.Viewers;

/// <summary>What the kernel has counted of a connection since it opened.</summary>
/// <param name="Busy">For how long it has had bytes on their way.</param>
/// <param name="HeldByReader">For how much of that the other end was not reading.</param>
internal readonly record struct SocketCounts(long Acknowledged, TimeSpan Busy, TimeSpan HeldByReader)
{
    /// <summary>The time that the network took. A proxy that does not read may be waiting for the network itself.</summary>
    public TimeSpan BusyBehind(ClientConnection connection) => connection.HidesViewer ? Busy : Busy - HeldByReader;
}

/// <summary>One connection to the viewer port. The host makes it, and hands it in with each request that it carries.</summary>
/// <param name="closed">Cancelled when it has closed.</param>
internal sealed class ClientConnection(CancellationToken closed)
{
    public CancellationToken Closed => closed;

    /// <summary>It gives null once the connection has closed, and where the system does not count.</summary>
    public Func<SocketCounts?> ReadCounts { get; init; } = () => null;

    /// <summary>Whether it is a proxy's, or is closed after each request. Either way it says nothing of its viewer.</summary>
    public bool HidesViewer { get; set; }

    /// <summary>The first viewer that it carried. A second one shows it to be a proxy's.</summary>
    public ViewerRoute? First { get; set; }
}
