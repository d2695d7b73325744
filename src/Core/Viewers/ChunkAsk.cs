using Rondo.Core.Streams;

namespace Rondo.Core.Viewers;

/// <summary>What can be seen of a viewer between its requests. The names are a metric's labels.</summary>
internal enum Presence
{
    /// <summary>A connection of its own is open.</summary>
    Open,

    /// <summary>It has said that it is paused.</summary>
    Paused,

    /// <summary>All its connections have closed.</summary>
    Closed,

    /// <summary>Its connections are a proxy's, and say nothing.</summary>
    Hidden,
}

/// <summary>What a player says with a request. None of it is trusted beyond the player's own share.</summary>
/// <param name="Rate">One of the <see cref="PlayRates"/>.</param>
/// <param name="Buffer">How much it has left to play.</param>
internal readonly record struct PlayerReport(double? Rate = null, TimeSpan? Buffer = null, bool IsPaused = false);

/// <summary>A player's request for one chunk, as its owner sees it.</summary>
internal sealed record ChunkAsk(ulong Viewer, int Track, int Position)
{
    public PlayerReport Report { get; init; }

    /// <summary>Set for a byte range. All parts of a chunk must come from one rendition.</summary>
    public bool InParts { get; init; }

    public Presence Presence { get; init; }

    /// <summary>Whether the player is known to play a lower rendition's chunk in place of the one that it asked for.</summary>
    public bool TakesSubstitutes { get; init; }

    /// <summary>For how long the node that it reached has had nothing to send it. The owner of a forwarded chunk cannot see that.</summary>
    public TimeSpan? Idle { get; init; }
}
