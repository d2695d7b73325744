using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Packaging.Playlists;

namespace Rondo.Nodes.Interface.Feeds;

/// <summary>The feeds that this node owns, with their viewers and the buffers and serving time that they have reserved.</summary>
internal sealed class FeedTable
{
    private readonly SpareBuffers<HeldChunk> _spare = new();
    private readonly SessionTable<RunningFeed> _sessions;
    private readonly NodeContext _node;
    private readonly TimelineCatalog _catalog;
    private readonly TitleCache _cache;

    /// <summary>What feeds hold beyond their reservations, for viewers who are a little behind.</summary>
    private long _overdrawnBytes;

    public FeedTable(NodeContext node, ChunkTable chunks, TitleCache cache, TimelineCatalog catalog, Finishers finishers)
    {
        _node = node;
        _catalog = catalog;
        _cache = cache;
        Changes = new(node.Limits.UnreportedChanges);
        _sessions = new(node.Name, Start, cache.Reserve, node.Processor);
        _sessions.Changed += OnChanged;
        _sessions.Closed += OnClosed;
        _sessions.Finished += finishers.Add;
        _sessions.Abandoned += running => Abandoned?.Invoke(running);

        RunningFeed Start(Feed feed)
        {
            catalog.Pin(feed.Schedule.Placed);
            return new(feed, chunks, _spare, node.Clock);
        }
    }

    /// <summary>Raised when a viewer has been given a session. The simulator checks each one.</summary>
    public event Action<RunningFeed, Precedence>? Admitted;

    public event Action<RunningFeed>? Closed;

    /// <summary>Raised when a session ends because its viewer is silent. It may only have paused.</summary>
    public event Action<RunningFeed>? Abandoned;

    /// <summary>By reservation.</summary>
    public IReadOnlyDictionary<ulong, RunningFeed> Running => _sessions.Feeds;

    public int Viewers => _sessions.Viewers;

    public InterfaceLoad Reserved => _sessions.Reserved;

    public OwnerRules Rules
    {
        get
        {
            var rules = _node.Spec.ToOwnerRules();
            return rules with
            {
                Limits = rules.Limits with { BufferBytes = _node.Limits.MemoryFor(_node.Spec).Buffers },
                PackagingBytes = _node.Spec.Playback.Encrypt ? SegmentBody.EncryptedPieceBytes : 0,
            };
        }
    }

    /// <summary>What the manager has yet to be told.</summary>
    public ChangeLog Changes { get; }

    /// <summary>Set when the node could not send a newcomer's chunks, whichever node read them.</summary>
    public Refusal? ServingRefusal => _sessions.TestServing(Rules);

    public void SetForwarded(InterfaceLoad load) => _sessions.SetForwarded(load);

    public RunningFeed? FeedOf(ulong viewer) => _sessions.FeedOf(viewer);

    public bool HasSession(ulong viewer) => FeedOf(viewer) is not null;

    public Refusal? Open(Feed feed, ViewerSession session, Precedence precedence) =>
        Announce(_sessions.Open(feed, session, precedence, Rules, _node.Now), feed.Reservation, precedence);

    public Refusal? Join(ulong reservation, ViewerSession session, Precedence precedence) =>
        Announce(_sessions.Join(reservation, session, precedence, Rules, _node.Now), reservation, precedence);

    public void EndSession(ulong viewer) => _sessions.EndSession(viewer);

    public void EndIfSilent(ulong viewer) => _sessions.EndIfSilent(viewer, _node.Now);

    public void NotePresence(ulong viewer, Presence presence) => FeedOf(viewer)?.Viewers[viewer].Presence = presence;

    /// <summary>Gives the feed of a live title the steps that have come since its viewer last asked.</summary>
    public async ValueTask CatchUpAsync(ChunkAsk ask)
    {
        if (FeedOf(ask.Viewer) is not { Placed.Growth: not null } running)
        {
            return;
        }

        var placed = await _catalog.AwaitSegmentAsync(running.Placed.Key, ask.Position);
        if (running.Viewers.Count == 0 || running.Placed.Growth is not { } known || placed.Growth?.Recorded <= known.Recorded)
        {
            return;
        }

        Repin(running, placed);
        if (placed.Growth is not null && _node.Now - running.BookedAt < Forecast.RebookAfter)
        {
            running.Feed = running.Feed with { Schedule = running.Feed.Schedule with { Placed = placed } };
        }
        else
        {
            running.BookedAt = _node.Now;
            _sessions.Relocate(running, placed);
        }
    }

    /// <summary>The feed that serves a request; null when the viewer has no session here, or has jumped.</summary>
    public RunningFeed? Expecting(ChunkAsk ask)
    {
        var running = _sessions.FeedOf(ask.Viewer);
        var segments = running?.Placed.Timeline.Tracks.ElementAtOrDefault(ask.Track)?.Segments ?? [];
        var exists = ask.Position >= 0 && ask.Position < segments.Count && !segments[ask.Position].IsForecast;
        return exists && running!.Viewers[ask.Viewer].Expects(segments[ask.Position], running.Feed, _node.Now) ? running : null;
    }

    /// <summary>Issues the reads whose time has come, and ends the sessions of viewers who are done or gone.</summary>
    public void Tick()
    {
        var rules = Rules;
        var now = _node.Now;
        var overdrawn = 0L;
        foreach (var running in _sessions.Feeds.Values.ToArray())
        {
            if (_sessions.Expire(running, rules, now))
            {
                FollowMap(running);
                running.Advance(now, rules.ReadAhead);
                overdrawn += running.Feed.IsAtEdge ? 0 : Math.Max(0, running.HeldBytes - running.Buffers.BufferBytes);
            }
        }

        _overdrawnBytes = overdrawn;
        ShareOutSpareBuffers();
    }

    private Refusal? Announce(Refusal? refusal, ulong reservation, Precedence precedence)
    {
        if (refusal is null)
        {
            Admitted?.Invoke(Running[reservation], precedence);
        }

        return refusal;
    }

    private void ShareOutSpareBuffers() => _spare.Room = Rules.Limits.BufferBytes - Reserved.BufferBytes - _overdrawnBytes;

    private void FollowMap(RunningFeed running)
    {
        if (running.CheckedAtMap == _node.Map.Number || running.Relocating)
        {
            return;
        }

        running.CheckedAtMap = _node.Map.Number;
        if (!_catalog.IsCurrent(running.Placed))
        {
            running.Relocating = true;
            _node.Loop.Start(() => RelocateAsync(running));
        }
    }

    private async Task RelocateAsync(RunningFeed running)
    {
        var placed = await _catalog.RefreshAsync(running.Placed);
        if (placed is not null && running.Viewers.Count > 0)
        {
            Repin(running, placed);
        }

        _sessions.Relocate(running, placed);
        running.Relocating = false;

        // The map may have changed again meanwhile.
        running.CheckedAtMap = 0;
    }

    private void Repin(RunningFeed running, PlacedTimeline placed)
    {
        _catalog.Pin(placed);
        _catalog.Unpin(running.Placed);
    }

    private void OnChanged(RunningFeed running)
    {
        Changes.Record(running.Feed.Reservation);
        ShareOutSpareBuffers();
        running.Advance(_node.Now, Rules.ReadAhead);
    }

    private void OnClosed(RunningFeed running)
    {
        Changes.Record(running.Feed.Reservation);
        running.Dispose();
        _catalog.Unpin(running.Placed);
        if (running.Feed.Cached)
        {
            _cache.Release(running.Feed);
        }

        Closed?.Invoke(running);
    }
}
