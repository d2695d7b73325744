using Rondo.Core.Layout;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>Checks what a pack is said to hold before anything relies on it.</summary>
internal static class PackContents
{
    private const int MaxNodes = 1024;

    public static Title ToCheckedTitle(this TitleRecord record, ObjectVersion expected)
    {
        if (record.Id?.ToVersion() != expected)
        {
            throw CallFaults.Invalid($"The title is not that of {expected}.");
        }

        static bool Sound(StrandRecord strand) => strand.Timescale > 0
            && new[] { strand.Durations.Count, strand.Lengths.Count, strand.Checksums.Count, strand.KeyframeLengths.Count }
                .All(count => count == strand.Starts.Count);
        return record.Strands.All(Sound)
            ? record.ToTitle()
            : throw CallFaults.Invalid($"The title of {expected} has a malformed strand.");
    }

    public static Placement ToCheckedPlacement(this PlacementRecord? record) =>
        record is { StripeFactor: > 0, Copies: > 0, Stagger: >= 0, Rotation: >= 0, Nodes.Count: <= MaxNodes and var nodes }
        && record.StripeFactor <= nodes && record.Copies <= nodes && (record.Domains.Count == 0 || record.Domains.Count == nodes)
            ? record.ToPlacement()
            : throw CallFaults.Invalid("The placement is missing, or names fewer nodes than its stripe and copies need.");

    public static ChunkToLay ChunkToLay(this Title title, int strand, int index)
    {
        var chunk = title.Strands[strand].Chunks[index];
        var scale = (double)title.Strands[strand].Timescale;
        return new(strand, index, chunk.Start / scale, chunk.Duration / scale, chunk.Length);
    }

    /// <summary>The chunk's index entry, but for its offset.</summary>
    public static PackEntry Entry(this Title title, ChunkToLay chunk)
    {
        var playsMs = (int)(chunk.Plays * TimeSpan.MillisecondsPerSecond);
        return new(chunk.Strand, chunk.Index, 0, chunk.Bytes, playsMs, title.Strands[chunk.Strand].Chunks[chunk.Index].Checksum);
    }

    public static IEnumerable<ChunkToLay> Owed(this Title title, Func<StrandKind, int, bool> isOwed) =>
        from strand in title.Strands
        from index in Enumerable.Range(0, strand.Chunks.Count)
        where isOwed(strand.Kind, index)
        select title.ChunkToLay(strand.Id, index);

    /// <summary>Every entry must be one of the title's chunks, once, and none that is owed may be missing.</summary>
    public static Title Check(PackKey key, TitleRecord record, IReadOnlyList<PackEntry> entries, Func<StrandKind, int, bool>? isOwed)
    {
        var title = record.ToCheckedTitle(key.Object);
        var seen = new HashSet<(int, int)>();
        foreach (var entry in entries)
        {
            var chunks = title.Strands.ElementAtOrDefault(entry.Strand)?.Chunks ?? [];
            if (entry.Index < 0 || entry.Index >= chunks.Count
                || (chunks[entry.Index].Length, chunks[entry.Index].Checksum) != (entry.Length, entry.Checksum))
            {
                throw CallFaults.Invalid($"The title of {key.Object} does not describe the {entry} that was sent.");
            }

            var isNew = seen.Add((entry.Strand, entry.Index));
            if (!isNew)
            {
                throw CallFaults.Invalid($"For {key.Object}, {entry} was sent twice.");
            }
        }

        foreach (var owed in isOwed is null ? [] : title.Owed(isOwed))
        {
            if (!seen.Contains((owed.Strand, owed.Index)))
            {
                throw CallFaults.Invalid(
                    $"For {key.Object}, chunk {owed.Index} of strand {owed.Strand} belongs on this node and was not sent.");
            }
        }

        return title;
    }
}
