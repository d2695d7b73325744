using Rondo.Ingest;

namespace Rondo.Media.Tests.Support;

internal sealed class MemorySink : IChunkSink
{
    public Dictionary<(int Strand, int Index), byte[]> Chunks { get; } = [];

    public List<double> Progress { get; } = [];

    public int Beginnings { get; private set; }

    public ValueTask BeginAsync(long expectedBytes, CancellationToken cancel)
    {
        Beginnings++;
        Chunks.Clear();
        Progress.Clear();
        return ValueTask.CompletedTask;
    }

    public ValueTask WriteAsync(CutChunk chunk, double progress, CancellationToken cancel)
    {
        Chunks.Add((chunk.Strand, chunk.Index), chunk.Bytes.ToArray());
        Progress.Add(progress);
        return ValueTask.CompletedTask;
    }
}
