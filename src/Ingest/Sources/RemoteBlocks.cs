using Rondo.Api.Objects;

namespace Rondo.Ingest.Sources;

/// <summary>Reads a remote file at any offset. It is fetched in blocks, one ahead of the reader, and the last few are kept.</summary>
/// <param name="scratchPath">The blocks' files have this, and their number, as their path.</param>
internal sealed class RemoteBlocks(SourceSpec spec, IngestRequest request, RangeOffer offer, string scratchPath) : IAsyncDisposable
{
    /// <summary>A smaller file is quicker to download whole.</summary>
    public const long LeastBytes = 4 * BlockBytes;

    private const int BlockBytes = 4 << 20;

    /// <summary>Enough for every span that is encoded at once, or for tracks that lie far apart.</summary>
    private const int MaxBlocks = 24;

    private readonly Downloader _downloader = new(spec, AddressGuard.Allows, request.Time) { Offer = offer };
    private readonly CancellationTokenSource _stop = new();
    private readonly Lock _lock = new();

    /// <summary>Each block's path, once it is there. The one that was used last comes last.</summary>
    private readonly OrderedDictionary<long, Task<string>> _blocks = [];
    private Task _lastFetch = Task.CompletedTask;
    private int _fetches;

    public long Length => offer.Length;

    /// <inheritdoc cref="SourceFile.ReadAsync"/>
    public async ValueTask<int> ReadAsync(Memory<byte> bytes, long offset, CancellationToken cancel)
    {
        var filled = 0;
        while (filled < bytes.Length && offset + filled < Length)
        {
            var (block, within) = Math.DivRem(offset + filled, BlockBytes);
            var fetch = Use(block);
            if (within > 0 && (block + 1) * BlockBytes < Length)
            {
                _ = Use(block + 1);
            }

            try
            {
                using var file = File.OpenHandle(await fetch.WaitAsync(cancel));
                filled += await RandomAccess.ReadAsync(file, bytes[filled..], within, cancel);
            }
            catch (FileNotFoundException) when (!ReferenceEquals(fetch, Use(block)))
            {
                // Other readers pushed it out meanwhile.
            }
        }

        return filled;
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _lastFetch.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _downloader.Dispose();
        _stop.Dispose();
    }

    private Task<string> Use(long block)
    {
        lock (_lock)
        {
            if (!_blocks.Remove(block, out var fetch))
            {
                fetch = FetchAsync(block, $"{scratchPath}.{_fetches++}", _lastFetch);
                _lastFetch = fetch;
            }

            _blocks.Add(block, fetch);
            if (_blocks.Count > MaxBlocks && _blocks.GetAt(0).Value is { IsCompletedSuccessfully: true } oldest)
            {
                File.Delete(oldest.Result);
                _blocks.RemoveAt(0);
            }

            return fetch;
        }
    }

    /// <param name="earlier">A downloader does one thing at a time.</param>
    private async Task<string> FetchAsync(long block, string path, Task earlier)
    {
        await earlier.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        var range = new ByteRange(block * BlockBytes, Math.Min(BlockBytes, Length - (block * BlockBytes)));
        await _downloader.FetchAsync(() => RemoteSource.For(spec, request)!, path, range.Length, _stop.Token, range);
        return new FileInfo(path).Length == range.Length
            ? path
            : throw new IngestException(Downloader.RangeRefused, "the source's server sent less than the range that it named");
    }
}
