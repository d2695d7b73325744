using System.IO.Compression;
using System.Net;
using System.Net.Http.Headers;
using Rondo.Api.Objects;

namespace Rondo.Ingest.Sources;

/// <summary>Some bytes of a file.</summary>
internal readonly record struct ByteRange(long Start, long Length);

/// <summary>A file whose server will give any part of it.</summary>
/// <param name="Validator">Names the version of the file.</param>
internal sealed record RangeOffer(long Length, RangeConditionHeaderValue Validator);

/// <summary>
/// Fetches remote sources into files. After a break it goes on from where it was, if the server shows that nothing changed.
/// </summary>
internal sealed class Downloader(SourceSpec spec, Func<IPAddress, bool> allows, TimeProvider time) : IDisposable
{
    /// <summary>The reason when a part of <see cref="Offer"/> is answered with anything but that part of that version.</summary>
    public const string RangeRefused = nameof(RangeRefused);

    /// <summary>How many times in a row a download is resumed without gaining a byte.</summary>
    private const int MaxIdleAttempts = 5;

    private const int BufferBytes = 256 * 1024;

    public static readonly TimeSpan SilenceTimeout = TimeSpan.FromSeconds(60);

    /// <summary>The wait before resuming grows by this with each attempt that gained nothing.</summary>
    private static readonly TimeSpan RetryStep = TimeSpan.FromSeconds(2);

    private readonly SourceClient _client = new(spec, allows);
    private readonly byte[] _buffer = new byte[BufferBytes];

    /// <summary>Given the length that the server announces, before any of the body is read. It may throw.</summary>
    public Action<long>? CheckLength { get; init; }

    /// <summary>A file of at least this length whose server gives ranges is not fetched, and sets <see cref="Offer"/>.</summary>
    public long? LeavesRangesFrom { get; init; }

    /// <summary>Once this is set, each range must be of that version.</summary>
    public RangeOffer? Offer { get; set; }

    /// <param name="request">Makes the request afresh for each attempt.</param>
    /// <returns>The address that the bytes came from, after any redirects.</returns>
    public async Task<Uri> FetchAsync(
        Func<RemoteSource> request, string path, long maxBytes, CancellationToken cancel, ByteRange? range = null)
    {
        var shown = request().Shown;
        try
        {
            var transfer = new Transfer(maxBytes, range) { Validator = Offer?.Validator };
            await using (var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0))
            {
                await FetchWholeAsync(request, file, transfer, cancel);
            }

            if (transfer.IsGzip)
            {
                await UnzipAsync(path, shown, maxBytes, cancel);
            }

            return transfer.Address!;
        }
        catch (IOException error)
        {
            throw new IngestException("ScratchFull", $"{shown} cannot be saved for ingest: {error.Message}", transient: true);
        }
    }

    public void Dispose() => _client.Dispose();

    private static IngestException CutShort(string shown, string how) =>
        new("SourceCutShort", $"{shown} is cut short: {how}", transient: true);

    private IngestException WrongRange(RemoteSource source) =>
        new(Offer is null ? "SourceUnreachable" : RangeRefused, $"{source.Shown} does not give the range of bytes that is asked for");

    private async Task FetchWholeAsync(Func<RemoteSource> request, FileStream file, Transfer transfer, CancellationToken cancel)
    {
        var furthest = 0L;
        var idleAttempts = 0;
        while (true)
        {
            try
            {
                await AttemptAsync(request(), file, transfer, cancel);
                return;
            }
            catch (IngestException error) when (error is { Transient: true, Reason: "SourceCutShort" or "SourceUnreachable" })
            {
                idleAttempts = file.Length > furthest ? 0 : idleAttempts + 1;
                furthest = Math.Max(furthest, file.Length);
                if (transfer.Validator is null || idleAttempts > MaxIdleAttempts)
                {
                    throw;
                }
            }

            await Task.Delay(RetryStep * idleAttempts, time, cancel);
        }
    }

    private async Task AttemptAsync(RemoteSource source, FileStream file, Transfer transfer, CancellationToken cancel)
    {
        using var silence = new CancellationTokenSource(SilenceTimeout, time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel, silence.Token);
        try
        {
            using var response = await _client.GetAsync(source, request => transfer.AskForRest(request, file.Length), stop.Token);
            if (response.StatusCode == HttpStatusCode.OK && transfer.Range is null)
            {
                // This is the first attempt, or the source has changed since.
                file.SetLength(0);
            }
            else if (response.StatusCode != HttpStatusCode.PartialContent
                || response.Content.Headers.ContentRange?.From != (transfer.Range?.Start ?? 0) + file.Length)
            {
                throw response.IsSuccessStatusCode ? WrongRange(source) : await SourceRefusals.OfAsync(source, response, stop.Token);
            }

            transfer.Learn(response);
            var expected = file.Length + (response.Content.Headers.ContentLength ?? 0);
            IngestLimits.CheckSize(source.Shown, expected, transfer.MaxBytes);
            CheckLength?.Invoke(expected);
            if (Offer is not null && !Offer.Validator.Equals(transfer.Validator))
            {
                throw WrongRange(source);
            }

            if (expected >= LeavesRangesFrom && file.Length == 0 && response.Headers.AcceptRanges.Contains("bytes")
                && transfer is { IsGzip: false, Validator: { } validator })
            {
                Offer = new(expected, validator);
                return;
            }

            await using var body = await response.Content.ReadAsStreamAsync(stop.Token);
            while (await ReadAsync(body, source.Shown, stop.Token) is > 0 and var read)
            {
                IngestLimits.CheckSize(source.Shown, file.Position + read, transfer.MaxBytes);
                await file.WriteAsync(_buffer.AsMemory(0, read), cancel);
                silence.CancelAfter(SilenceTimeout);
            }

            if (response.Content.Headers.ContentRange is { } sent && file.Length < (transfer.Range?.Length ?? sent.Length))
            {
                throw CutShort(source.Shown, "the server sent only a part");
            }
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new IngestException(
                "SourceUnreachable", $"{source.Shown} sent nothing for {SilenceTimeout.TotalSeconds} s", transient: true);
        }
        catch (HttpRequestException error)
        {
            throw SourceRefusals.Of(source, error);
        }
    }

    private async ValueTask<int> ReadAsync(Stream body, string shown, CancellationToken cancel)
    {
        try
        {
            return await body.ReadAsync(_buffer, cancel);
        }
        catch (IOException)
        {
            throw CutShort(shown, "the connection ended early");
        }
    }

    /// <summary>Object stores send what was uploaded compressed as it is, though nobody asked for that.</summary>
    private async Task UnzipAsync(string path, string shown, long maxBytes, CancellationToken cancel)
    {
        var packed = $"{path}.gz";
        File.Move(path, packed, overwrite: true);
        try
        {
            await using var plain = new GZipStream(File.OpenRead(packed), CompressionMode.Decompress);
            await using var file = File.Create(path);
            while (await plain.ReadAsync(_buffer, cancel) is > 0 and var read)
            {
                IngestLimits.CheckSize(shown, file.Position + read, maxBytes);
                await file.WriteAsync(_buffer.AsMemory(0, read), cancel);
            }
        }
        catch (InvalidDataException)
        {
            throw new IngestException("SourceUnreadable", $"{shown} is said to be compressed with gzip, and is not", transient: true);
        }
        finally
        {
            File.Delete(packed);
        }
    }

    /// <summary>What is known of one download, across its attempts.</summary>
    private sealed record Transfer(long MaxBytes, ByteRange? Range)
    {
        /// <summary>Names the version of the source that is being fetched. Without one, the rest might be of another.</summary>
        public RangeConditionHeaderValue? Validator { get; set; }

        public bool IsGzip { get; private set; }

        public Uri? Address { get; private set; }

        public void AskForRest(HttpRequestMessage request, long held)
        {
            if (held > 0 || Range is not null)
            {
                request.Headers.Range = new((Range?.Start ?? 0) + held, Range?.Start + Range?.Length - 1);
                request.Headers.IfRange = Validator;
            }
        }

        public void Learn(HttpResponseMessage response)
        {
            var modified = response.Content.Headers.LastModified;
            Validator = response.Headers.ETag is { IsWeak: false } tag ? new(tag) : modified is { } date ? new(date) : null;
            IsGzip = response.Content.Headers.ContentEncoding.Contains("gzip", StringComparer.OrdinalIgnoreCase);
            Address = response.RequestMessage?.RequestUri;
        }
    }
}
