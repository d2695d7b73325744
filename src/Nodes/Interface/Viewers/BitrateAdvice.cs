using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>Finds the highest bitrate that a player should ask for, whichever node owns its session.</summary>
internal sealed class BitrateAdvice(NodeContext node, FeedTable feeds, QualityGrants grants, PeerCalls peers)
{
    private static readonly TimeSpan RefreshPeriod = TimeSpan.FromSeconds(4);

    /// <summary>No chunk waits for advice, so another owner's is what it last said.</summary>
    public Advice? For(ViewerRoute route)
    {
        if (feeds.HasSession(route.Viewer))
        {
            return grants.AdviceFor(route.Viewer);
        }

        if (node.Now >= route.NextAdviceAt)
        {
            route.NextAdviceAt = node.Now + RefreshPeriod;
            node.Loop.Start(() => RefreshAsync(route));
        }

        return route.Advice;
    }

    private async Task RefreshAsync(ViewerRoute route)
    {
        var request = new ViewerRef { Viewer = route.Viewer };
        var (advice, _) = await peers.CallAsync(
            route.Owner, Timeouts.ManagerCall, (peer, options) => new Owner.OwnerClient(peer).AdviseAsync(request, options));
        route.Advice = advice?.MaxBitrate > 0 ? advice : null;
    }
}
