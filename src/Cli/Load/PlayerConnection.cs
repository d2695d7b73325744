using System.Buffers;
using System.Diagnostics;
using System.IO.Hashing;
using System.Net;
using System.Text.Json;

namespace Rondo.Cli.Load;

/// <summary>The answer to a request for a master playlist.</summary>
/// <param name="Address">Where the playlist came from, after any redirect.</param>
/// <param name="ShortOf">Null when the viewer was admitted.</param>
internal sealed record StartAnswer(string Text, Uri Address, string? ShortOf = null, TimeSpan RetryAfter = default, string? Ticket = null);

/// <param name="Substitute">The rendition that was sent in place of the one asked for, if any.</param>
internal readonly record struct Download(long Bytes, ulong Digest, string? Substitute);

/// <summary>One viewer's own connections. It retries and times out as hls.js does.</summary>
internal sealed class PlayerConnection(Tally tally) : IDisposable
{
    public static readonly TimeSpan FirstByteLimit = TimeSpan.FromSeconds(10);

    private const int MaxTries = 7;
    private const int MaxQuotedLength = 200;
    private const int ReadBufferBytes = 32 << 10;

    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan DefaultRetryAfter = TimeSpan.FromSeconds(5);

    private readonly HttpClient _http = new(new SocketsHttpHandler())
    {
        Timeout = Timeout.InfiniteTimeSpan,
        DefaultRequestHeaders = { { "User-Agent", "rondo-load" } },
    };

    public async Task<StartAnswer> StartAsync(Uri url, string? ticket, CancellationToken stop)
    {
        var address = ticket is null ? url : new Uri($"{url}{(url.Query.Length > 0 ? '&' : '?')}ticket={Uri.EscapeDataString(ticket)}");
        using var response = await _http.GetAsync(address, stop);
        var text = await response.Content.ReadAsStringAsync(stop);
        if (response.IsSuccessStatusCode)
        {
            return new(text, response.RequestMessage!.RequestUri!);
        }

        if (response.StatusCode != HttpStatusCode.ServiceUnavailable)
        {
            var excerpt = text[..Math.Min(text.Length, MaxQuotedLength)].Trim();
            throw new HttpRequestException($"{(int)response.StatusCode} from {url.AbsolutePath}: {excerpt}");
        }

        var retryAfter = response.Headers.RetryAfter?.Delta ?? DefaultRetryAfter;
        if (HeaderOf(response, "Rondo-Short-Of") is not { } shortOf)
        {
            return new(text, url, "Unstated", retryAfter, ticket);
        }

        using var refusal = JsonDocument.Parse(text);
        if (!refusal.RootElement.TryGetProperty("ticket", out var given))
        {
            return new(text, url, shortOf, retryAfter, ticket);
        }

        var askAgain = TimeSpan.FromSeconds(refusal.RootElement.GetProperty("askAgainSeconds").GetInt32());
        return new(text, url, shortOf, askAgain, given.GetString());
    }

    public Task<string> ReadTextAsync(Uri address, CancellationToken stop) =>
        GetAsync(address, response => response.Content.ReadAsStringAsync(stop), stop);

    public Task<Download> DownloadAsync(Uri address, CancellationToken stop) =>
        GetAsync(address, response => DigestAsync(response, stop), stop);

    /// <summary>It does not throw.</summary>
    public async Task PostAsync(Uri address)
    {
        using var timeout = new CancellationTokenSource(FirstByteLimit);
        Task posting = _http.PostAsync(address, null, timeout.Token);
        await posting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose() => _http.Dispose();

    private static string? HeaderOf(HttpResponseMessage response, string name) =>
        response.Headers.TryGetValues(name, out var values) ? values.First() : null;

    private async Task<T> GetAsync<T>(Uri address, Func<HttpResponseMessage, Task<T>> read, CancellationToken stop)
    {
        for (var tries = 1; ; tries++)
        {
            using var firstByte = CancellationTokenSource.CreateLinkedTokenSource(stop);
            firstByte.CancelAfter(FirstByteLimit);
            var began = Stopwatch.GetTimestamp();
            try
            {
                using var response = await _http.GetAsync(address, HttpCompletionOption.ResponseHeadersRead, firstByte.Token);
                tally.Waited(Stopwatch.GetElapsedTime(began));
                return await read(response.EnsureSuccessStatusCode());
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

    private async Task<Download> DigestAsync(HttpResponseMessage response, CancellationToken stop)
    {
        using var block = MemoryPool<byte>.Shared.Rent(ReadBufferBytes);
        var hash = new XxHash3();
        var bytes = 0L;
        var body = await response.Content.ReadAsStreamAsync(stop);
        while (await body.ReadAsync(block.Memory, stop) is > 0 and var read)
        {
            hash.Append(block.Memory.Span[..read]);
            bytes += read;
            tally.Received(read);
        }

        return new(bytes, hash.GetCurrentHashAsUInt64(), HeaderOf(response, "Rondo-Substitute"));
    }
}
