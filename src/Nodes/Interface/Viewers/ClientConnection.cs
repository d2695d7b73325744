namespace Rondo.Nodes.Interface.Viewers;

/// <summary>One connection to the viewer port. The host makes it, and hands it in with each request that it carries.</summary>
/// <param name="closed">Cancelled when it has closed.</param>
internal sealed class ClientConnection(CancellationToken closed)
{
    public CancellationToken Closed => closed;

    /// <summary>Whether it is a proxy's, or is closed after each request. Either way it says nothing of its viewer.</summary>
    public bool HidesViewer { get; set; }

    /// <summary>The first viewer that it carried. A second one shows it to be a proxy's.</summary>
    public ViewerRoute? First { get; set; }
}
