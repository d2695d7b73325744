using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>Reads the objects in a bucket.</summary>
/// <param name="list">Gives the files in a folder.</param>
/// <param name="read">Gives null for a file that is missing or damaged.</param>
internal sealed class ArchivedLibrary(Func<string, Task<Dictionary<string, long>>> list, Func<string, Task<ArchiveRecord?>> read)
{
    private const int PageSize = 500;
    private const int ReadsAtOnce = 8;

    /// <param name="readPage">Is <see cref="ReadPageAsync"/>, here or on a storage node.</param>
    public static async Task<ArchivedObjects> ReadAllAsync(Func<string, Task<ArchivedObjects>> readPage)
    {
        var all = new ArchivedObjects();
        do
        {
            var page = await readPage(all.NextAfter);
            all.MergeFrom(page);
            all.NextAfter = page.NextAfter;
        }
        while (all.NextAfter.Length > 0);

        return all;
    }

    public async Task<ArchivedObjects> ReadPageAsync(string after)
    {
        var files = (await FilesByNameAsync()).Where(pair => string.CompareOrdinal(pair.Key, after) > 0).ToList();
        var page = new ArchivedObjects { NextAfter = files.Count > PageSize ? files[PageSize - 1].Key : "" };
        foreach (var batch in files.Take(PageSize).Chunk(ReadsAtOnce))
        {
            var found = await Task.WhenAll(batch.Select(pair => ReadFirstGoodAsync(pair.Value, page)));
            page.Objects.Add(found.OfType<ArchivedObjects.Types.Found>());
        }

        return page;
    }

    /// <summary>For each object, its newest spec and then its newest version. Buckets of earlier releases have only the latter.</summary>
    private async Task<SortedDictionary<string, List<string>>> FilesByNameAsync()
    {
        var specs = ArchivedSpec.Among((await list(ArchivedSpec.Root)).Keys).Reverse().DistinctBy(file => file.Name);
        var notes = await list(ArchiveFormat.Notes);
        var titles = await list(ArchiveFormat.Titles);
        var versions = ArchiveFormat.EntriesOf(notes.Keys.Concat(titles.Keys))
            .Where(entry => entry is { IsStored: true, HasDeleteAt: false })
            .Select(entry => entry.Id.ToVersion())
            .OrderByDescending(id => id.Version, StringComparer.Ordinal)
            .DistinctBy(id => id.Name);
        var files = specs.Select(file => (file.Name, file.Key)).Concat(versions.Select(id => (id.Name, Key: ArchiveFormat.TitleKey(id))));
        var byName = files.GroupBy(file => file.Name, file => file.Key).ToDictionary(keys => keys.Key, Enumerable.ToList);
        return new(byName, StringComparer.Ordinal);
    }

    private async Task<ArchivedObjects.Types.Found?> ReadFirstGoodAsync(List<string> keys, ArchivedObjects page)
    {
        foreach (var key in keys)
        {
            if (await read(key) is { } record)
            {
                return new()
                {
                    ResourceJson = record.ResourceJson,
                    Version = record.Title?.Id.Version ?? "",
                    Fingerprint = record.Fingerprint,
                };
            }

            lock (page)
            {
                page.Damaged.Add(key);
            }
        }

        return null;
    }
}
