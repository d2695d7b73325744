using Rondo.Core.Titles;

namespace Rondo.Ingest.Editing;

/// <summary>Passes chunks on, and keeps them in a folder, since the nodes serve none before the whole version is stored.</summary>
/// <param name="basis">Holds the strands that the new version shares.</param>
internal sealed class SpooledSink(IChunkSink sink, IStoredTitle? basis, string folder) : IChunkSink
{
    private IReadOnlyList<int> _shared = [];

    public ValueTask BeginAsync(long expectedBytes, IReadOnlyList<int> shared, CancellationToken cancel)
    {
        _shared = shared;
        return sink.BeginAsync(expectedBytes, shared, cancel);
    }

    public async ValueTask WriteAsync(CutChunk chunk, double progress, CancellationToken cancel)
    {
        await File.WriteAllBytesAsync(PathOf(chunk.Strand, chunk.Index), chunk.Bytes, cancel);
        await sink.WriteAsync(chunk, progress, cancel);
    }

    public Task<byte[]> ReadChunkAsync(Strand strand, int index, CancellationToken cancel) =>
        strand.Id < _shared.Count && _shared[strand.Id] >= 0
            ? basis!.ReadChunkAsync(strand with { Id = _shared[strand.Id] }, index, cancel)
            : File.ReadAllBytesAsync(PathOf(strand.Id, index), cancel);

    private string PathOf(int strand, int index) => Path.Combine(folder, $"chunk-{strand}-{index}");
}
