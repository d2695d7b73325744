using Rondo.Core.Titles;

namespace Rondo.Ingest.Finishing;

internal sealed record StoredPart(Title Title, IStoredTitle Chunks);

/// <summary>A strand of the version that is being made.</summary>
/// <param name="Strand">Its chunks have their times already.</param>
/// <param name="Read">Gives each chunk, in order, with its final entry.</param>
/// <param name="IsShared">Whether the stored version has it, so that it is neither read nor written.</param>
internal sealed record NewStrand(Strand Strand, Func<int, CancellationToken, Task<(Chunk, byte[])>> Read, bool IsShared = false)
{
    public static NewStrand Stored(IStoredTitle title, Strand strand, bool isShared) =>
        new(strand, async (index, cancel) => (strand.Chunks[index], await title.ReadChunkAsync(strand, index, cancel)), isShared);

    /// <summary>Writes them in order of time, which is how they should lie on a disk.</summary>
    public static async Task<Strand[]> WriteAllAsync(IReadOnlyList<NewStrand> strands, IChunkSink sink, CancellationToken cancel)
    {
        var expected = strands.Where(one => !one.IsShared).Sum(one => one.Strand.Bytes);
        await sink.BeginAsync(expected, [.. strands.Select(one => one.IsShared ? one.Strand.Id : -1)], cancel);
        var chunks = strands.Select(one => one.Strand.Chunks.ToArray()).ToArray();
        var order = (
            from one in strands.Index()
            where !one.Item.IsShared
            from chunk in one.Item.Strand.Chunks.Index()
            orderby one.Item.Strand.ToTime(chunk.Item.Start)
            select (Id: one.Index, chunk.Index)).ToList();
        foreach (var (done, (id, index)) in order.Index())
        {
            var strand = strands[id].Strand;
            var (chunk, bytes) = await strands[id].Read(index, cancel);
            chunks[id][index] = chunk;
            var cut = new CutChunk(id, strand.Kind, index, strand.ToTime(chunk.Duration), chunk.Checksum, bytes);
            await sink.WriteAsync(cut, (double)done / order.Count, cancel);
        }

        return [.. strands.Select((one, id) => one.Strand with { Id = id, Chunks = chunks[id] })];
    }
}
