using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Previews;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Ingest;

/// <summary>Carries out an order, in a process of its own.</summary>
/// <param name="say">Takes lines for the job's log.</param>
internal sealed class IngestJob(IngestOrder order, IngestRequest request, INodeChannels channels, Action<string> say)
{
    /// <exception cref="IngestException">It failed, for a cause that people can act on.</exception>
    public async Task RunAsync(CancellationToken cancel)
    {
        if (order.Basis is not { } basis)
        {
            await IngestAsync(cancel);
            return;
        }

        var stored = new VersionClient(order, order.Id with { Version = basis.Version }, channels);
        if (order.Fingerprint == IngestOrder.PreviewsOnly)
        {
            var title = await stored.ReadTitleAsync(cancel);
            var previews = await MakePreviewsAsync(title, (index, _) => stored.ReadChunkAsync(title.Strands[0], index, cancel), cancel);
            await (previews is null ? Task.CompletedTask : stored.WritePreviewsAsync(previews, cancel));
            say($"Stored the previews of {title.Id}.");
            return;
        }

        try
        {
            await ReplaceSubtitlesAsync(basis, stored, cancel);
        }
        catch (IngestException error) when (error.Reason == IngestFailure.StorageUnavailable)
        {
            // A file system without hard links cannot share chunks.
            say($"Reading the source again, since the stored pictures could not be shared: {error.Message}");
            await IngestAsync(cancel);
        }
    }

    private async Task IngestAsync(CancellationToken cancel)
    {
        using var sink = new PackSink(order, channels);
        using var scratch = new ScratchFolder(request.ScratchDirectory);
        var sampler = new KeyframeSampler(sink, scratch.Path);
        var title = await Ingester.RunAsync(request, sampler, cancel);
        await TryStorePreviewsAsync(() => MakePreviewsAsync(title, sampler.ReadAsync, cancel), cancel);
        await sink.CommitAsync(title, cancel);
        say($"Stored {order.Id}: {title.Bytes} bytes in {title.Strands.Count} strands.");
    }

    private async Task ReplaceSubtitlesAsync(StoredVersion basis, VersionClient stored, CancellationToken cancel)
    {
        var earlier = await stored.ReadTitleAsync(cancel);
        using var sink = new PackSink(order, channels);
        sink.Shared = new()
        {
            Version = basis.Version,
            Generation = basis.Generation,
            Count = earlier.Strands.Count(strand => strand.Kind != StrandKind.Text),
        };
        var title = await Ingester.ReplaceSubtitlesAsync(request, earlier, stored, sink, cancel);
        await TryStorePreviewsAsync(async () => await stored.ReadPreviewsAsync(cancel), cancel);
        await sink.CommitAsync(title, cancel);
        say($"Stored the subtitles of {order.Id}. It shares the rest with version {basis.Version}.");
    }

    private async Task<PreviewsRecord?> MakePreviewsAsync(
        Title title, Func<int, CancellationToken, Task<byte[]>> readChunk, CancellationToken cancel) =>
        (await PreviewMaker.MakeAsync(title, readChunk, request.ScratchDirectory, cancel))?.ToRecord();

    /// <summary>A title plays without them, and control has them made later.</summary>
    private async Task TryStorePreviewsAsync(Func<Task<PreviewsRecord?>> make, CancellationToken cancel)
    {
        try
        {
            if (await make() is { } previews)
            {
                await new VersionClient(order, order.Id, channels).WritePreviewsAsync(previews, cancel);
            }
        }
        catch (IngestException error)
        {
            say($"{order.Id} is stored without previews: {error.Message}");
        }
    }
}
