using Rondo.Core.Titles;
using Rondo.Media.Ingest;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Ingest;

/// <summary>Carries out an order, in a process of its own.</summary>
/// <param name="say">Takes lines for the job's log.</param>
internal sealed class IngestJob(IngestOrder order, IngestRequest request, INodeChannels channels, Action<string> say)
{
    /// <exception cref="IngestException">It failed, for a cause that people can act on.</exception>
    public async Task RunAsync(CancellationToken cancel)
    {
        if (order.Basis is { } basis)
        {
            try
            {
                await ReplaceSubtitlesAsync(basis, cancel);
                return;
            }
            catch (IngestException error) when (error.Reason == IngestFailure.StorageUnavailable)
            {
                // Nodes of release 0.1.0 cannot share chunks, and nor can a file system without hard links.
                say($"Reading the source again, since the stored pictures could not be shared: {error.Message}");
            }
        }

        using var sink = new PackSink(order, channels);
        var title = await Ingester.RunAsync(request, sink, cancel);
        await sink.CommitAsync(title, cancel);
        say($"Stored {order.Id}: {title.Bytes} bytes in {title.Strands.Count} strands.");
    }

    private async Task ReplaceSubtitlesAsync(StoredVersion basis, CancellationToken cancel)
    {
        var stored = new StoredReader(order, order.Id with { Version = basis.Version }, channels);
        var earlier = await stored.ReadTitleAsync(cancel);
        using var sink = new PackSink(order, channels);
        sink.Shared = new()
        {
            Version = basis.Version,
            Generation = basis.Generation,
            Count = earlier.Strands.Count(strand => strand.Kind != StrandKind.Text),
        };
        await sink.CommitAsync(await Ingester.ReplaceSubtitlesAsync(request, earlier, stored, sink, cancel), cancel);
        say($"Stored the subtitles of {order.Id}. It shares the rest with version {basis.Version}.");
    }
}
