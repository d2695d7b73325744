using System.Collections.Concurrent;
using Rondo.Api.Clusters;
using Rondo.Core.Titles;
using Rondo.Ingest.Finishing;

namespace Rondo.Ingest;

/// <summary>A title with a file for each chunk, for work that has no cluster, such as a simulation.</summary>
/// <param name="basis">The title whose strands this one may share.</param>
internal sealed class FolderTitle(string parent, FolderTitle? basis = null) : IChunkSink, IStoredTitle
{
    private readonly string _folder = Directory.CreateDirectory(Path.Combine(parent, Path.GetRandomFileName())).FullName;
    private IReadOnlyList<int> _shared = [];

    public Title Title { get; set; } = null!;

    /// <summary>Ingests a source and finishes it, below a folder that the caller deletes.</summary>
    public static async Task<FolderTitle> IngestAsync(IngestRequest request, string folder, CancellationToken cancel)
    {
        var first = new FolderTitle(folder);
        first.Title = await Ingester.RunAsync(request, first, cancel);
        var ladder = Enum.Parse<LadderPolicy>(first.Title.Ladder);
        return first.Title.IsUnfinished ? await first.FinishAsync(request, ladder, new FolderSpans(folder), cancel) : first;
    }

    public async Task<FolderTitle> FinishAsync(IngestRequest request, LadderPolicy ladder, ISpanStore spans, CancellationToken cancel)
    {
        var finisher = new Finisher(request, ladder, Title, this, spans);
        await finisher.MakePartsAsync(WorkShare.All, cancel);
        var finished = new FolderTitle(parent, this);
        finished.Title = await finisher.JoinAsync(finished, cancel);
        return finished;
    }

    public string PathOf(int strand, int index) =>
        strand < _shared.Count && _shared[strand] >= 0 ? basis!.PathOf(_shared[strand], index) : Path.Combine(_folder, $"{strand}-{index}");

    public ValueTask BeginAsync(long expectedBytes, IReadOnlyList<int> shared, CancellationToken cancel)
    {
        _shared = shared;
        return default;
    }

    public ValueTask WriteAsync(CutChunk chunk, double progress, CancellationToken cancel) =>
        new(File.WriteAllBytesAsync(PathOf(chunk.Strand, chunk.Index), chunk.Bytes, cancel));

    public Task<Title> ReadTitleAsync(CancellationToken cancel) => Task.FromResult(Title);

    public Task<byte[]> ReadChunkAsync(Strand strand, int index, CancellationToken cancel) =>
        File.ReadAllBytesAsync(PathOf(strand.Id, index), cancel);
}

internal sealed class FolderSpans(string folder) : ISpanStore
{
    public ConcurrentDictionary<SpanKey, FolderTitle> Parts { get; } = [];

    public Task<IReadOnlySet<SpanKey>> ListAsync(CancellationToken cancel) =>
        Task.FromResult<IReadOnlySet<SpanKey>>(Parts.Keys.ToHashSet());

    public async Task WriteAsync(SpanKey key, Func<IChunkSink, Task<Title>> make, CancellationToken cancel)
    {
        var part = new FolderTitle(folder);
        part.Title = await make(part);
        Parts[key] = part;
    }

    public IStoredTitle Open(SpanKey key) => Parts[key];
}
