using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Protocol;

namespace Rondo.Sidecar.Storage.Packs;

/// <summary>How a pack lies on its disk.</summary>
/// <param name="Places">For each index entry, its place on a modelled disk; null when the file's own extents count.</param>
/// <param name="Constrained">Whether the places were taken from the allocator, and must be given back.</param>
internal sealed record PackLayout(Continuity Continuity, Extent[]? Places, bool Constrained);

/// <summary>The little that stays in memory about a pack file. Its index and title are read when needed.</summary>
internal sealed class StoredPack(PackKey key, string path, PackLabel label, long bytes)
{
    public PackKey Key { get; } = key;

    public string Path { get; } = path;

    /// <summary>Holds only the name, version and generation when the file's own is unreadable.</summary>
    public PackLabel Label { get; } = label;

    public long Bytes { get; } = bytes;

    /// <summary>When the file was last seen to be written. Packs are immutable, so a change calls for a scrub.</summary>
    public DateTime Written { get; set; }

    /// <summary>The first damage that was found; null while the pack is whole.</summary>
    public string? Damage { get; set; }

    /// <summary>Null until the pack has been surveyed.</summary>
    public PackLayout? Layout { get; set; }

    /// <summary>Set when a later release wrote the file, which is then neither read, listed, replaced nor deleted.</summary>
    public string? Foreign { get; init; }

    public static StoredPack Read(PackKey key, string path)
    {
        var file = new FileInfo(path);
        var bytes = file.Length;
        var written = file.LastWriteTimeUtc;
        var label = new PackLabel { Id = key.Object.ToRecord(), Generation = key.Generation };
        string? damage = null, foreign = null;
        try
        {
            using var pack = PackFile.Open(path);
            var stored = pack.ReadLabel();
            if (stored.Id.Equals(label.Id) && stored.Generation == key.Generation)
            {
                label = stored;
                damage = bytes == pack.Header.FileLength ? null : $"it is {bytes} bytes long instead of {pack.Header.FileLength}";
            }
            else
            {
                damage = $"it holds {stored.Id.ToVersion()} generation {stored.Generation}";
            }
        }
        catch (NotSupportedException error)
        {
            foreign = error.Message;
        }
        catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            damage = error.Message;
        }

        return new(key, path, label, bytes) { Written = written, Damage = damage, Foreign = foreign };
    }
}
