using Rondo.Core.Admission;
using Rondo.Core.Titles;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>
/// Books the viewers whose chunks this node only passes on from their owners, and says when one of them should move here.
/// They were let in already, so nothing is tested: newcomers give way.
/// </summary>
internal sealed class Forwarding(NodeContext node, FeedTable feeds)
{
    /// <summary>So many chunks of picture in a row show that a viewer's requests will go on coming here.</summary>
    private const int SteadyChunks = 4;

    /// <summary>Counted in chunks, as the pause before a viewer who could not be moved is tried again.</summary>
    private const int RetryChunks = 15;

    /// <summary>A viewer who has asked for nothing for this much longer than a chunk plays has gone, paused or moved.</summary>
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(8);

    private readonly Dictionary<ulong, Passed> _viewers = [];

    /// <summary>The bytes a second that are booked from each owner.</summary>
    public Dictionary<string, long> Rates =>
        _viewers.Values.AggregateBy(passed => passed.Owner, 0L, (sum, passed) => sum + passed.Load.BytesPerSecond).ToDictionary();

    /// <returns>Whether to ask the manager to move the viewer's session here.</returns>
    public bool Note(string owner, SegmentRequest request)
    {
        if (!_viewers.TryGetValue(request.Ticket.Viewer, out var passed) || passed.Owner != owner)
        {
            passed = new(owner, InterfaceLoad.OfViewer(request.Placed, request.DeclaredRate ?? 1));
            _viewers[request.Ticket.Viewer] = passed;
        }

        passed.Until = node.Now + request.Segment.Duration + Silence;
        if (request.Placed.HasPicture && request.Segment.Strand.Kind != StrandKind.Video)
        {
            return false;
        }

        passed.InARow = request.Position == passed.Position + 1 ? passed.InARow + 1 : 1;
        passed.Position = request.Position;
        return passed.InARow % RetryChunks == SteadyChunks;
    }

    public void Forget(ulong viewer) => _viewers.Remove(viewer);

    /// <summary>Call this a few times a second.</summary>
    public void Book()
    {
        var total = default(InterfaceLoad);
        foreach (var (viewer, passed) in _viewers)
        {
            if (node.Now > passed.Until || feeds.HasSession(viewer))
            {
                _viewers.Remove(viewer);
            }
            else
            {
                total += passed.Load;
            }
        }

        feeds.SetForwarded(total);
    }

    private sealed record Passed(string Owner, InterfaceLoad Load)
    {
        public TimeSpan Until { get; set; }

        /// <summary>Of the last chunk of picture.</summary>
        public int Position { get; set; }

        public int InARow { get; set; }
    }
}
