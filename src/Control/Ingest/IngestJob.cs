using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Finishing;
using Rondo.Ingest.Previews;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Ingest;

/// <summary>Carries out an order, in a process of its own.</summary>
/// <param name="say">Takes lines for the job's log.</param>
internal sealed class IngestJob(IngestOrder order, IngestRequest request, INodeChannels channels, Action<string> say)
{
    /// <summary>Which of the workers that share the order this is, counted from 0.</summary>
    public int Worker { get; init; }

    public int Workers { get; init; } = 1;

    /// <exception cref="IngestException">It failed, for a cause that people can act on.</exception>
    public async Task RunAsync(CancellationToken cancel)
    {
        if (order.Basis is not { } basis)
        {
            await StoreAsync(sink => Ingester.RunAsync(request, sink, cancel), stored: null, cancel);
            return;
        }

        var stored = new VersionClient(order, order.Id with { Version = basis.Version }, channels);
        var title = await stored.ReadTitleAsync(cancel);
        if (order.Finish is { } finish)
        {
            await FinishAsync(finish, title, stored, cancel);
        }
        else if (order.Fingerprint == IngestOrder.PreviewsOnly)
        {
            await AddPreviewsAsync(title, stored, cancel);
        }
        else
        {
            await StoreAsync(sink => Ingester.ReplaceSubtitlesAsync(request, title, stored, sink, cancel), stored, cancel);
        }
    }

    private async Task FinishAsync(FinishOrder finish, Title title, VersionClient stored, CancellationToken cancel)
    {
        var finisher = new Finisher(request, finish.Ladder, title, stored, new SpanStore(order, channels))
        {
            Parallelism = Workers > 1 ? 1 : finish.Parallelism,
        };

        // People see a poster long before they miss a rendition.
        var previews = Worker == 0 && finish.LacksPreviews ? TryAsync(() => AddPreviewsAsync(title, stored, cancel)) : Task.CompletedTask;
        await Task.WhenAll(previews, finisher.MakePartsAsync(new(Worker, Workers, finish.Done), cancel));
        if (Workers == 1)
        {
            await StoreAsync(sink => finisher.JoinAsync(sink, cancel), stored, cancel);
        }
    }

    /// <param name="stored">The version whose previews the new one gets, unless it has a picture of its own.</param>
    private async Task StoreAsync(Func<IChunkSink, Task<Title>> make, VersionClient? stored, CancellationToken cancel)
    {
        using var sink = new PackSink(order, channels);
        using var scratch = new ScratchFolder(request.ScratchDirectory);
        var sampler = new KeyframeSampler(sink, scratch.Path);
        var title = await make(sampler);
        await TryAsync(StorePreviewsAsync);
        await sink.CommitAsync(title, cancel);
        say($"Stored {order.Id}: {title.Bytes} bytes in {title.Strands.Count} strands.");

        async Task StorePreviewsAsync()
        {
            var previews = sampler.HasSamples switch
            {
                true when !title.IsUnfinished => await MakePreviewsAsync(title, sampler.ReadAsync, cancel),
                false when stored is not null && title.Strands[0].Kind == StrandKind.Video => await stored.ReadPreviewsAsync(cancel),
                _ => null,
            };
            if (previews is not null)
            {
                await new VersionClient(order, order.Id, channels).WritePreviewsAsync(previews, cancel);
            }
        }
    }

    private async Task AddPreviewsAsync(Title title, VersionClient stored, CancellationToken cancel)
    {
        if (await MakePreviewsAsync(title, (index, _) => stored.ReadChunkAsync(title.Strands[0], index, cancel), cancel) is { } previews)
        {
            await stored.WritePreviewsAsync(previews, cancel);
            say($"Stored the previews of {title.Id}.");
        }
    }

    private async Task<PreviewsRecord?> MakePreviewsAsync(
        Title title, Func<int, CancellationToken, Task<byte[]>> readChunk, CancellationToken cancel) =>
        (await PreviewMaker.MakeAsync(title, readChunk, request.ScratchDirectory, cancel))?.ToRecord();

    /// <summary>A title plays without previews, and control has them made later.</summary>
    private async Task TryAsync(Func<Task> storePreviews)
    {
        try
        {
            await storePreviews();
        }
        catch (IngestException error)
        {
            say($"{order.Id} is stored without previews: {error.Message}");
        }
    }
}
