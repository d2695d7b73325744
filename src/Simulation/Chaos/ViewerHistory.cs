using Rondo.Core.Streams;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>What one viewer did and was served, as far as it bears on the guarantee.</summary>
internal sealed class ViewerHistory
{
    private readonly VirtualTime _time;
    private readonly List<Fetch> _fetches = [];

    /// <summary>The requests that were served from spare time, or that failed while the viewer had no session that was playing.</summary>
    private readonly List<Fetch> _unreserved = [];

    public ViewerHistory(Player player, SimulatedCluster cluster)
    {
        Player = player;
        _time = cluster.Time;
        player.Fetched += fetch =>
        {
            _fetches.Add(fetch);
            var hasSession = cluster.Running<InterfaceNode>().Any(HasPlayingSession);
            if (fetch.Service == ChunkService.Unreserved || fetch.Error?.Message == SpareReads.Busy
                || (fetch.Service is null && !hasSession))
            {
                _unreserved.Add(fetch);
            }
        };
    }

    public Player Player { get; }

    /// <summary>When it sought to a chunk that it might have asked for anyway, which no node can tell from playing on.</summary>
    public TimeSpan? UnseenSeekAt { get; private set; }

    public TimeSpan? SeekAt { get; private set; }

    public TimeSpan? PauseAt { get; private set; }

    public void NotePause() => PauseAt = _time.Now;

    /// <summary>Call this just before the player seeks.</summary>
    public void NoteSeek(TimeSpan target)
    {
        SeekAt = _time.Now;
        var playhead = Player.Playhead;

        // One chunk may be on its way, and an owner expects a request for either of the next two.
        var reach = (playhead.BufferedUntil(0) ?? playhead.Position) + (3 * Player.Placed.LongestSegment);
        var mayLag = (StreamSchedule.Grace + StreamSchedule.Opening) * playhead.Speed;
        var earliest = playhead.Position - mayLag - Player.Placed.LongestSegment;
        if (target >= earliest && target <= reach)
        {
            UnseenSeekAt = _time.Now;
        }
    }

    /// <summary>Whether any request that it made by this time had no reservation.</summary>
    public bool WasUnreservedBy(TimeSpan moment) => _unreserved.Exists(fetch => fetch.AskedAt <= moment);

    public override string ToString()
    {
        var fetches = _fetches.Select(fetch =>
            $"{fetch.AskedAt.TotalSeconds:0.00} to {fetch.EndedAt.TotalSeconds:0.00} s from {fetch.Entry}: "
            + (fetch.Service?.ToString() ?? fetch.Error?.Message ?? "no answer"));
        var seek = SeekAt is { } at ? $"It sought at {at.TotalSeconds:0.00} s. " : "";
        var pause = PauseAt is { } paused ? $"It paused at {paused.TotalSeconds:0.00} s. " : "";
        return $"{seek}{pause}Its requests: {string.Join("; ", fetches)}.";
    }

    /// <summary>A paused viewer keeps its session, but that serves no request. One whose resume is refused has only spare time.</summary>
    private bool HasPlayingSession(InterfaceNode node) =>
        node.Feeds.FeedOf(Player.Viewer) is { } running && !running.Viewers[Player.Viewer].HasPaused(running.Feed, node.Context.Now);
}
