using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>How a pack lies on its disk.</summary>
/// <param name="Places">For each index entry, its place on a modelled disk; null when the file's own extents count.</param>
/// <param name="Constrained">Whether the places were taken from the allocator, and must be given back.</param>
internal sealed record PackLayout(Continuity Continuity, Extent[]? Places, bool Constrained);

/// <summary>The little that stays in memory about a pack file. Its index and title are read when needed.</summary>
internal sealed class StoredPack(PackKey key, PackLabel label, long bytes)
{
    public PackKey Key { get; } = key;

    /// <summary>Holds only the name, version and generation when the file's own is unreadable.</summary>
    public PackLabel Label { get; } = label;

    public long Bytes { get; } = bytes;

    /// <summary>How many of its bytes lie in the file that it shares with an earlier version.</summary>
    public long SharedBytes { get; init; }

    /// <summary>When the file was last seen to be written. Packs never change, so a later write calls for a scrub.</summary>
    public DateTime Written { get; set; }

    /// <summary>The first damage that was found; null while the pack is whole.</summary>
    public string? Damage { get; set; }

    /// <summary>Null until the pack has been surveyed.</summary>
    public PackLayout? Layout { get; set; }

    /// <summary>Set when a later release wrote the file, which is then neither read, listed, replaced nor deleted.</summary>
    public string? Foreign { get; init; }
}
