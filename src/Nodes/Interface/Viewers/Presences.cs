using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>Keeps a viewer's owner told of what this node can see of the viewer between its requests.</summary>
internal sealed class Presences(NodeContext node, FeedTable feeds, Finishers finishers, PeerCalls peers)
{
    /// <summary>Call this with each request for a chunk.</summary>
    public Presence Of(ViewerRoute route, SegmentRequest request)
    {
        var connection = request.Connection;
        connection.First ??= route;
        if (connection.First.Viewer != route.Viewer && !connection.HidesViewer)
        {
            connection.HidesViewer = true;
            connection.First.IsHidden = true;
            Tell(connection.First, Presence.Hidden);
        }

        route.IsHidden |= connection.HidesViewer;
        if (!route.IsHidden && route.Connections.Add(connection))
        {
            connection.Closed.UnsafeRegister(_ => node.Loop.Post(() => NoteClosed(route, connection)), null);
        }

        route.IsPaused = request.Report.IsPaused;
        return route switch
        {
            { IsPaused: true } => Presence.Paused,
            { IsHidden: true } => Presence.Hidden,
            _ => Presence.Open,
        };
    }

    public void NotePaused(ViewerRoute route)
    {
        route.IsPaused = true;
        Tell(route, Presence.Paused);
    }

    private void NoteClosed(ViewerRoute route, ClientConnection connection)
    {
        route.Connections.Remove(connection);
        if (route is { Connections.Count: 0, IsHidden: false, IsPaused: false })
        {
            finishers.Forget(route.Viewer);
            Tell(route, Presence.Closed);
        }
    }

    private void Tell(ViewerRoute route, Presence presence)
    {
        feeds.NotePresence(route.Viewer, presence);
        if (!feeds.HasSession(route.Viewer) && route.Owner != node.Name)
        {
            var note = new PresenceNote { Viewer = route.Viewer, Presence = (int)presence };
            peers.Send(route.Owner, (peer, options) => new Owner.OwnerClient(peer).NotePresenceAsync(note, options));
        }
    }
}
