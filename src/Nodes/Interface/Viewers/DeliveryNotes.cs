using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>Notes how soon a chunk reached its viewer: in the metrics, in the stream's record and, if it was late, in a trace.</summary>
internal sealed class DeliveryNotes(NodeContext node, PeerCalls peers, ViewNotes views, InterfaceMetrics metrics)
{
    public void Note(RunningFeed feed, Viewer viewer, Segment segment, TimeSpan askedAt)
    {
        var name = feed.Placed.Key.Name;
        var playsAt = feed.PlaysAt(viewer, segment);
        if (askedAt < playsAt && node.Now > playsAt)
        {
            metrics.LateChunks.Inc();
            views.NoteLate(viewer.Session.Viewer, name);
            Trace(feed.Placed, viewer, segment, askedAt, playsAt);
        }

        if (viewer.WaitingSince is { } since)
        {
            viewer.WaitingSince = null;
            metrics.StartDelay.Observe((node.Now - since).TotalSeconds);
            views.NoteBegan(viewer.Session.Viewer, name, node.Now - since);
        }
    }

    private void Trace(PlacedTimeline placed, Viewer viewer, Segment segment, TimeSpan askedAt, TimeSpan playsAt)
    {
        using var span = node.Tracer.Begin("late chunk", askedAt);
        if (span is not { Recorded: true, Id: { } trace })
        {
            return;
        }

        span.SetTag("rondo.object", placed.Key.Name)
            .SetTag("rondo.stream", $"{viewer.Session.Viewer:x16}")
            .SetTag("rondo.chunk", segment.Index)
            .SetTag("rondo.late_ms", (long)(node.Now - playsAt).TotalMilliseconds);
        var request = new TraceReadsRequest { Id = segment.Title.Id.ToRecord(), Index = segment.Id.Index, Trace = trace };
        foreach (var holder in placed.HoldersOf(segment))
        {
            peers.Send(holder, (peer, options) => new PackStore.PackStoreClient(peer).TraceReadsAsync(request, options));
        }
    }
}
