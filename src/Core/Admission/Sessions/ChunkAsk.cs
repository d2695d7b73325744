using Rondo.Core.Admission.Players;

namespace Rondo.Core.Admission.Sessions;

/// <summary>A player's request for one chunk, as its owner sees it.</summary>
internal sealed record ChunkAsk(ulong Viewer, int Track, int Position)
{
    public PlayerReport Report { get; init; }

    /// <summary>Set for a byte range. All parts of a chunk must come from one rendition.</summary>
    public bool InParts { get; init; }

    /// <summary>Whether the viewer's speed was known when it was admitted.</summary>
    public bool RateWasDeclared { get; init; }
}
