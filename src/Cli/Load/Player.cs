using System.Buffers;
using System.Diagnostics;
using System.IO.Hashing;
using System.Net;

namespace Rondo.Cli.Load;

/// <summary>One viewer, on connections of its own. It fetches, retries and times out as hls.js does.</summary>
internal sealed class Player(Uri url, TimeSpan buffer, Retry retry, Tally tally) : IDisposable
{
    private const int MaxTries = 7;
    private const int MaxQuotedLength = 200;
    private const int ReadBufferBytes = 32 << 10;

    private static readonly TimeSpan FirstByteLimit = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan DefaultRetryAfter = TimeSpan.FromSeconds(5);

    /// <summary>Added to each wait for room in the buffer, so that a timer that fires early does not cause a second wait.</summary>
    private static readonly TimeSpan TimerSlack = TimeSpan.FromMilliseconds(5);

    private readonly HttpClient _http = new(new SocketsHttpHandler()) { Timeout = Timeout.InfiniteTimeSpan };
    private readonly Stopwatch _clock = new();
    private Playout? _playout;
    private Uri? _track;
    private TimeSpan _askedAt;
    private TimeSpan? _endedAt;

    public bool Admitted { get; private set; }

    /// <summary>The resource that the last refusal named.</summary>
    public string? RefusedFor { get; private set; }

    public string? Failure { get; private set; }

    public bool Playing => Admitted && _endedAt is null;

    /// <summary>From the request that was admitted to the first picture, or to the end if none came.</summary>
    public TimeSpan StartDelay => (_playout?.StartedAt ?? _endedAt ?? _clock.Elapsed) - _askedAt;

    /// <summary>A viewer who has waited past the first-byte limit for the first picture has stalled too.</summary>
    public TimeSpan Stalled
    {
        get
        {
            if (_playout?.StartedAt is not null)
            {
                return _playout.Stalled;
            }

            return Admitted && StartDelay > FirstByteLimit ? StartDelay : TimeSpan.Zero;
        }
    }

    public async Task PlayAsync(CancellationToken stop)
    {
        _clock.Start();
        using var together = CancellationTokenSource.CreateLinkedTokenSource(stop);
        try
        {
            var admission = await AskAsync(stop);
            if (admission is not null)
            {
                var (master, address) = admission.Value;
                Admitted = true;
                var chosen = Playlists.Choose(master);
                Uri[] tracks = chosen.Count > 0 ? [.. chosen.Select(uri => new Uri(address, uri))] : [address];
                _playout = new(tracks.Length);
                _track = tracks[0];
                await Task.WhenAll(tracks.Select((track, index) => PlayTrackAsync(track, index, together)));
            }
        }
        catch (Exception error) when (error is HttpRequestException or FormatException or IOException or OperationCanceledException)
        {
            if (!stop.IsCancellationRequested)
            {
                Failure ??= error.Message;
            }
        }

        _endedAt = _clock.Elapsed;

        // This advances the playout clock, so that a stall that lasts until the end is counted.
        _playout?.Ahead(0, _endedAt.Value);
    }

    /// <summary>Releases the stream's reservation, if there is one. If that fails, the reservation expires with its lease.</summary>
    public async Task CloseAsync()
    {
        if (_track?.Segments is ["/", "play/", var name, "s/", var token, ..])
        {
            using var timeout = new CancellationTokenSource(FirstByteLimit);
            Task closing = _http.PostAsync(new Uri(_track, $"/play/{name}s/{token}close"), null, timeout.Token);
            await closing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public void Dispose() => _http.Dispose();

    /// <summary>Requests the master playlist, and returns it with its final address. Returns null if the viewer is refused.</summary>
    private async Task<(string Text, Uri Address)?> AskAsync(CancellationToken stop)
    {
        while (true)
        {
            _askedAt = _clock.Elapsed;
            using var response = await _http.GetAsync(url, stop);
            var text = await response.Content.ReadAsStringAsync(stop);
            if (response.IsSuccessStatusCode)
            {
                return (text, response.RequestMessage!.RequestUri!);
            }

            if (response.StatusCode != HttpStatusCode.ServiceUnavailable)
            {
                var excerpt = text[..Math.Min(text.Length, MaxQuotedLength)].Trim();
                throw new HttpRequestException($"{(int)response.StatusCode} from {url.AbsolutePath}: {excerpt}");
            }

            RefusedFor = response.Headers.TryGetValues("Rondo-Short-Of", out var named) ? named.First() : "Unstated";
            if (retry == Retry.Never)
            {
                return null;
            }

            var retryAfter = response.Headers.RetryAfter?.Delta ?? DefaultRetryAfter;
            await Task.Delay(retry == Retry.AtOnce ? TimeSpan.Zero : retryAfter, stop);
        }
    }

    private async Task PlayTrackAsync(Uri playlist, int track, CancellationTokenSource together)
    {
        var stop = together.Token;
        var playout = _playout!;
        try
        {
            var pieces = Playlists.Pieces(await GetAsync(playlist, content => content.ReadAsStringAsync(stop), stop));
            foreach (var (index, piece) in pieces.Index())
            {
                var ahead = playout.Ahead(track, _clock.Elapsed);
                while (ahead > buffer)
                {
                    await Task.Delay(ahead - buffer + TimerSlack, stop);
                    ahead = playout.Ahead(track, _clock.Elapsed);
                }

                var digest = await GetAsync(new(playlist, piece.Uri), content => DigestAsync(content, stop), stop);
                tally.Compare((url, track, index), digest);
                playout.Add(track, piece.Duration, last: index == pieces.Count - 1, _clock.Elapsed);
            }

            // A viewer goes on watching what is buffered; a downloader is done.
            var left = playout.Ahead(track, _clock.Elapsed);
            await Task.Delay(buffer == TimeSpan.MaxValue || left < TimeSpan.Zero ? TimeSpan.Zero : left, stop);
        }
        catch (Exception error) when (error is HttpRequestException or FormatException or IOException
            && !stop.IsCancellationRequested)
        {
            Failure ??= error.Message;
            await together.CancelAsync();
        }
    }

    private async Task<T> GetAsync<T>(Uri address, Func<HttpContent, Task<T>> read, CancellationToken stop)
    {
        for (var tries = 1; ; tries++)
        {
            using var firstByte = CancellationTokenSource.CreateLinkedTokenSource(stop);
            firstByte.CancelAfter(FirstByteLimit);
            var began = _clock.Elapsed;
            try
            {
                using var response = await _http.GetAsync(address, HttpCompletionOption.ResponseHeadersRead, firstByte.Token);
                tally.Waited(_clock.Elapsed - began);
                return await read(response.EnsureSuccessStatusCode().Content);
            }
            catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException
                && !stop.IsCancellationRequested)
            {
                tally.Retried(timedOut: error is OperationCanceledException);
                if (tries == MaxTries)
                {
                    throw new HttpRequestException($"Gave up on {address.Segments[^1]}: {error.Message}");
                }

                await Task.Delay(RetryPause, stop);
            }
        }
    }

    private async Task<ulong> DigestAsync(HttpContent content, CancellationToken stop)
    {
        using var block = MemoryPool<byte>.Shared.Rent(ReadBufferBytes);
        var hash = new XxHash3();
        var body = await content.ReadAsStreamAsync(stop);
        while (await body.ReadAsync(block.Memory, stop) is > 0 and var read)
        {
            hash.Append(block.Memory.Span[..read]);
            tally.Received(read);
        }

        return hash.GetCurrentHashAsUInt64();
    }
}
