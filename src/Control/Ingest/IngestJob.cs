using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Editing;
using Rondo.Ingest.Finishing;
using Rondo.Ingest.Previews;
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
            await StoreAsync(sink => Ingester.RunAsync(request, sink, cancel), earlier: null, stored: null, cancel);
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
            await StoreAsync(
                sink => Ingester.ReplaceSubtitlesAsync(request, Editor.Undo(title), stored, sink, cancel), title, stored, cancel);
        }
    }

    private async Task FinishAsync(FinishOrder finish, Title title, VersionClient stored, CancellationToken cancel)
    {
        var finisher = new Finisher(request, finish.Ladder, Editor.Undo(title), stored, new SpanStore(order, channels))
        {
            Parallelism = Workers > 1 ? 1 : finish.Parallelism,
        };

        // People see a poster long before they miss a rendition.
        var previews = Worker == 0 && finish.LacksPreviews ? TryAsync(() => AddPreviewsAsync(title, stored, cancel)) : Task.CompletedTask;
        await Task.WhenAll(previews, finisher.MakePartsAsync(new(Worker, Workers, finish.Done), cancel));
        if (Workers == 1)
        {
            await StoreAsync(sink => finisher.JoinAsync(sink, cancel), title, stored, cancel);
        }
    }

    /// <param name="stored">The version whose previews the new one gets, unless it has a picture or a trim of its own.</param>
    private async Task StoreAsync(Func<IChunkSink, Task<Title>> make, Title? earlier, VersionClient? stored, CancellationToken cancel)
    {
        using var sink = new PackSink(order, channels);
        using var scratch = new ScratchFolder(request.ScratchDirectory);
        var sampler = new KeyframeSampler(sink, scratch.Path);
        var editor = new Editor(request, earlier, keepsEdits: order.Finish is not null);
        var (title, makeTrimmedPreviews) = await editor.RunAsync(make, sampler, stored, scratch.Path, cancel);
        await TryAsync(StorePreviewsAsync);
        await sink.CommitAsync(title, cancel);
        say($"Stored {order.Id}: {title.Bytes} bytes in {title.Strands.Count} strands.");

        async Task StorePreviewsAsync()
        {
            var previews = sampler.HasSamples switch
            {
                _ when makeTrimmedPreviews is not null => (await makeTrimmedPreviews())?.ToRecord(),
                true when !title.IsUnfinished => (await PreviewMaker.MakeAsync(title, sampler.ReadAsync, scratch.Path, cancel))?.ToRecord(),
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
        if (await PreviewMaker.MakeAsync(title, stored.ReadChunkAsync, request.ScratchDirectory, cancel) is { } previews)
        {
            await stored.WritePreviewsAsync(previews.ToRecord(), cancel);
            say($"Stored the previews of {title.Id}.");
        }
    }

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
