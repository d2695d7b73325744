using System.Net;
using System.Net.Sockets;
using Rondo.Media.Ingest;

namespace Rondo.Media.Sources;

/// <summary>Fetches a remote source into a file.</summary>
/// <param name="allows">Asked about the very address of each connection, so neither a redirect nor DNS gets round it.</param>
internal sealed class Downloader(Func<IPAddress, bool> allows, TimeProvider time)
{
    public const int MaxRedirects = 10;

    private const int BufferBytes = 256 * 1024;

    public static readonly TimeSpan SilenceTimeout = TimeSpan.FromSeconds(60);

    /// <summary>Given the length that the server announces, before any of the body is read. It may throw.</summary>
    public Action<long>? CheckLength { get; init; }

    public async Task FetchAsync(RemoteSource source, string path, long maxBytes, CancellationToken cancel)
    {
        // Through a proxy, the guard would see only the proxy's address.
        using var client = new HttpMessageInvoker(
            new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false, UseProxy = false, ConnectCallback = ConnectAsync });
        using var silence = new CancellationTokenSource(SilenceTimeout, time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel, silence.Token);
        try
        {
            using var response = await FollowAsync(client, source, stop.Token);
            var expected = response.Content.Headers.ContentLength ?? 0;
            IngestLimits.CheckSize(source.Shown, expected, maxBytes);
            CheckLength?.Invoke(expected);

            await using var file = new FileStream(path, new FileStreamOptions
            {
                Mode = FileMode.Create,
                Access = FileAccess.Write,
                BufferSize = 0,
                PreallocationSize = expected,
            });
            await using var body = await response.Content.ReadAsStreamAsync(stop.Token);
            var buffer = new byte[BufferBytes];
            while (true)
            {
                var read = await ReadAsync(body, buffer, source, stop.Token);
                if (read == 0)
                {
                    break;
                }

                IngestLimits.CheckSize(source.Shown, file.Position + read, maxBytes);
                await file.WriteAsync(buffer.AsMemory(0, read), cancel);
                silence.CancelAfter(SilenceTimeout);
            }
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new IngestException(
                "SourceUnreachable", $"{source.Shown} sent nothing for {SilenceTimeout.TotalSeconds} s", transient: true);
        }
        catch (HttpRequestException error)
        {
            throw error.InnerException is IngestException refusal
                ? new IngestException(refusal.Reason, $"{source.Shown} {refusal.Message}")
                : new IngestException("SourceUnreachable", $"{source.Shown} cannot be fetched: {Cause(error)}", transient: true);
        }
        catch (IOException error)
        {
            throw new IngestException(
                "ScratchFull", $"{source.Shown} cannot be saved for ingest: {error.Message}", transient: true);
        }
    }

    /// <summary>The message about a malformed answer quotes it, and the server may have echoed a credential there.</summary>
    private static string Cause(HttpRequestException error) => error.HttpRequestError switch
    {
        HttpRequestError.NameResolutionError or HttpRequestError.ConnectionError or HttpRequestError.SecureConnectionError =>
            error.GetBaseException().Message,
        _ => $"the exchange failed ({error.HttpRequestError})",
    };

    private static async ValueTask<int> ReadAsync(Stream body, byte[] buffer, RemoteSource source, CancellationToken cancel)
    {
        try
        {
            return await body.ReadAsync(buffer, cancel);
        }
        catch (IOException)
        {
            throw new IngestException(
                "SourceCutShort", $"{source.Shown} is cut short: the connection ended early", transient: true);
        }
    }

    private static async Task<HttpResponseMessage> FollowAsync(
        HttpMessageInvoker client, RemoteSource source, CancellationToken cancel)
    {
        var address = source.Address;
        var trusted = true;
        for (var redirects = 0; redirects <= MaxRedirects; redirects++)
        {
            // After a redirect to another origin no credentials are sent, even back to the first: the other chose that address.
            trusted &= OriginOf(address) == OriginOf(source.Address);
            using var request = Request(address, trusted ? source.Headers : []);
            var response = await client.SendAsync(request, cancel);
            if (response.StatusCode == HttpStatusCode.OK)
            {
                return response;
            }

            using (response)
            {
                if (!IsRedirect(response.StatusCode) || response.Headers.Location is not { } location)
                {
                    throw Refusal(source, response.StatusCode);
                }

                address = Redirect(source, address, location);
            }
        }

        throw new IngestException("SourceUnreachable", $"{source.Shown} redirects more than {MaxRedirects} times");
    }

    private static bool IsRedirect(HttpStatusCode status) =>
        status is HttpStatusCode.MovedPermanently or HttpStatusCode.Found or HttpStatusCode.SeeOther
            or HttpStatusCode.TemporaryRedirect or HttpStatusCode.PermanentRedirect;

    private static (string, string, int) OriginOf(Uri address) => (address.Scheme, address.IdnHost, address.Port);

    private static HttpRequestMessage Request(Uri address, IEnumerable<(string Name, string Value)> headers)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, address);
        foreach (var (name, value) in headers)
        {
            var isPrintable = value.All(letter => letter is >= ' ' and <= '~');
            if (!isPrintable || !request.Headers.TryAddWithoutValidation(name, value))
            {
                throw new IngestException("SourceNotAllowed", $"the header {name} must be a request header with one line of ASCII");
            }
        }

        if (!request.Headers.Contains("User-Agent"))
        {
            request.Headers.Add("User-Agent", "rondo");
        }

        return request;
    }

    private static Uri Redirect(RemoteSource source, Uri from, Uri location) =>
        Uri.TryCreate(from, location, out var to) && (to.Scheme == "https" || (to.Scheme, from.Scheme) == ("http", "http"))
            ? to
            : throw new IngestException("SourceNotAllowed", $"{source.Shown} redirects away from {from.Scheme.ToUpperInvariant()}");

    private static IngestException Refusal(RemoteSource source, HttpStatusCode status)
    {
        var reason = status switch
        {
            HttpStatusCode.NotFound or HttpStatusCode.Gone => "SourceNotFound",
            HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden => "SourceForbidden",
            _ => "SourceUnreachable",
        };
        return new(reason, $"{source.Shown} answered {(int)status} {status}", transient: true);
    }

    private async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext context, CancellationToken cancel)
    {
        var addresses = await Dns.GetHostAddressesAsync(context.DnsEndPoint.Host, cancel);
        var allowed = addresses.Where(allows).ToArray();
        if (allowed.Length == 0)
        {
            throw new IngestException(
                "SourceNotAllowed", $"leads to {addresses.FirstOrDefault()}, a link-local or metadata address");
        }

        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            await socket.ConnectAsync(allowed, context.DnsEndPoint.Port, cancel);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
