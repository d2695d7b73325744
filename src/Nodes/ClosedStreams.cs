using Rondo.Nodes.Runtime;

namespace Rondo.Nodes;

/// <summary>The latest streams that their viewers have closed. Their tokens are still well sealed, and must play no more.</summary>
internal sealed class ClosedStreams(NodeLimits limits)
{
    private readonly BudgetCache<ulong, bool> _viewers = new(limits.RememberedViewers);

    public static ViewerException Error => ViewerException.Forbidden("The stream has been closed.");

    public void Add(ulong viewer) => _viewers.Set(viewer, true, weight: 1);

    public bool Contains(ulong viewer) => _viewers.TryUse(viewer, out _);
}
