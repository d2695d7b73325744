using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>What a node remembers of a viewer whose requests arrive here, whichever node owns its session.</summary>
internal sealed class ViewerRoute(ulong viewer, string owner)
{
    /// <summary>More than any player uses at once. They bound the memory that one token can hold.</summary>
    private const int MaxRequests = 8;
    private const int MaxWaitingRequests = 64;

    /// <summary>One for the picture and one for the sound.</summary>
    private const int UsualRequests = 2;

    public ulong Viewer => viewer;

    /// <summary>Whether it has more requests under way than its reservation has memory for.</summary>
    public bool HasExtraRequests => Requests.Taken > UsualRequests;

    /// <summary>Where its session was last found.</summary>
    public string Owner { get; set; } = owner;

    public Limiter Requests { get; } = new(MaxRequests, MaxWaitingRequests);

    /// <summary>The latest request to the manager on its behalf.</summary>
    public Task<AdmissionResult>? Admission { get; set; }

    public TimeSpan LastUsed { get; set; }

    /// <summary>When the last chunk that this node forwarded to it had been sent.</summary>
    public TimeSpan? AnsweredAt { get; set; }

    /// <summary>Those of its own that are open.</summary>
    public HashSet<ClientConnection> Connections { get; } = [];

    /// <summary>Set once it has come through a proxy.</summary>
    public bool IsHidden { get; set; }

    public bool IsPaused { get; set; }

    /// <summary>For <see cref="BitrateAdvice"/>, when another node owns its session.</summary>
    public Advice? Advice { get; set; }

    public TimeSpan NextAdviceAt { get; set; }

    /// <summary>The timeline that is pinned for it, if any.</summary>
    public PlacedTimeline? Pinned { get; set; }

    /// <summary>Call this for a request that is under way. It gives <see cref="ChunkAsk.Idle"/>.</summary>
    public TimeSpan IdleAt(TimeSpan now) => Requests.Taken == 1 && AnsweredAt is { } since ? now - since : TimeSpan.Zero;
}

/// <summary>The viewers who have asked this node for something lately.</summary>
internal sealed class ViewerRoutes
{
    /// <summary>Longer than a playing viewer is ever silent. One that is forgotten is found again through the manager.</summary>
    private static readonly TimeSpan IdleTimeout = TimeSpan.FromSeconds(60);

    private readonly NodeContext _node;
    private readonly TimelineCatalog _catalog;
    private readonly BudgetCache<ulong, ViewerRoute> _routes;

    public ViewerRoutes(NodeContext node, TimelineCatalog catalog)
    {
        _node = node;
        _catalog = catalog;
        _routes = new(node.Limits.RememberedViewers, Unpin);
    }

    /// <param name="firstOwner">The owner that the viewer's token names.</param>
    public ViewerRoute Of(ulong viewer, string firstOwner)
    {
        if (!_routes.TryUse(viewer, out var route))
        {
            route = new(viewer, firstOwner);
            _routes.Set(viewer, route, weight: 1);
        }

        route.LastUsed = _node.Now;
        return route;
    }

    /// <summary>
    /// Each request needs the timeline, also on a node that only forwards it, so it is kept while the viewer has a session.
    /// </summary>
    public void KeepTimeline(ViewerRoute route, PlacedTimeline placed)
    {
        // That of a live title is replaced at each step, and must not be kept.
        if (route.Pinned is null && placed.Growth is null && _routes.TryUse(route.Viewer, out var remembered) && remembered == route)
        {
            route.Pinned = placed;
            _catalog.Pin(placed);
        }
    }

    public void Forget(ulong viewer) => _routes.Remove(viewer);

    public void ForgetIdle() => _routes.EvictWhile(route => _node.Now - route.LastUsed > IdleTimeout);

    private void Unpin(ViewerRoute route)
    {
        if (route.Pinned is { } placed)
        {
            _catalog.Unpin(placed);
        }
    }
}
