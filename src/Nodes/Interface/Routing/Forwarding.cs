using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Core.Titles;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Interface.Routing;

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

    private static readonly TimeSpan RateMemory = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, Passed> _byOwner = [];

    /// <summary>The bytes a second that have lately come from each owner.</summary>
    public Dictionary<string, long> Rates => _byOwner.ToDictionary(pair => pair.Key, pair => pair.Value.Load(node.Now).BytesPerSecond);

    /// <returns>Whether to ask the manager to move the viewer's session here.</returns>
    public bool Note(string owner, SegmentRequest request, ViewerRoute route)
    {
        _byOwner.TryAdd(owner, new());
        _byOwner[owner].Add(request.Segment.Chunk.Length, node.Now);
        if (request.Placed.HasPicture && request.Segment.Strand.Kind != StrandKind.Video)
        {
            return false;
        }

        route.ForwardedInARow = request.Position == route.LastForwarded + 1 ? route.ForwardedInARow + 1 : 1;
        route.LastForwarded = request.Position;
        return route.ForwardedInARow % RetryChunks == SteadyChunks;
    }

    /// <summary>Call this a few times a second.</summary>
    public void Book()
    {
        var total = default(InterfaceLoad);
        foreach (var (owner, passed) in _byOwner)
        {
            var load = passed.Load(node.Now);
            total += load;
            if (load.BytesPerSecond == 0)
            {
                _byOwner.Remove(owner);
            }
        }

        feeds.SetForwarded(total);
    }

    private sealed class Passed
    {
        private readonly DecayingSum _bytes = new(RateMemory);
        private readonly DecayingSum _chunks = new(RateMemory);

        public void Add(int bytes, TimeSpan now)
        {
            _bytes.Add(bytes, now);
            _chunks.Add(1, now);
        }

        public InterfaceLoad Load(TimeSpan now) =>
            new(BufferBytes: 0, (long)(_bytes.At(now) / RateMemory.TotalSeconds), (long)(_chunks.At(now) / RateMemory.TotalHours));
    }
}
