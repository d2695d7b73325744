using Rondo.Core.Titles;
using Rondo.Ingest;

namespace Rondo.Media.Tests.Support;

/// <param name="basis">The version whose strands this one may share.</param>
internal sealed class MemorySink(MemorySink? basis = null) : IChunkSink, IStoredTitle
{
    public Dictionary<(int Strand, int Index), byte[]> Chunks { get; } = [];

    public List<double> Progress { get; } = [];

    public int Beginnings { get; private set; }

    public IReadOnlyList<int> Shared { get; private set; } = [];

    public ValueTask BeginAsync(long expectedBytes, IReadOnlyList<int> shared, CancellationToken cancel)
    {
        Beginnings++;
        Shared = shared;
        Chunks.Clear();
        Progress.Clear();
        foreach (var (id, earlier) in shared.Index().Where(strand => strand.Item >= 0))
        {
            foreach (var (key, bytes) in basis!.Chunks.Where(chunk => chunk.Key.Strand == earlier))
            {
                Chunks.Add((id, key.Index), bytes);
            }
        }

        return ValueTask.CompletedTask;
    }

    public ValueTask WriteAsync(CutChunk chunk, double progress, CancellationToken cancel)
    {
        Chunks.Add((chunk.Strand, chunk.Index), chunk.Bytes.ToArray());
        Progress.Add(progress);
        return ValueTask.CompletedTask;
    }

    public Task<Title> ReadTitleAsync(CancellationToken cancel) => throw new NotSupportedException("Tests hold the title themselves.");

    public Task<byte[]> ReadChunkAsync(Strand strand, int index, CancellationToken cancel) => Task.FromResult(Chunks[(strand.Id, index)]);
}
