using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Rondo.Api.Objects;

namespace Rondo.Ingest.Sources;

/// <summary>Sends requests for a source, with its proxy and authorities, to allowed addresses only.</summary>
internal sealed class SourceClient : IDisposable
{
    public const int MaxRedirects = 10;

    private readonly Func<IPAddress, bool> _allows;
    private readonly HttpMessageInvoker _client;
    private readonly X509Certificate2Collection _authorities = [];
    private readonly bool _hasProxy;

    /// <param name="allows">Asked about the very address of each connection, so neither a redirect nor DNS gets round it.</param>
    public SourceClient(SourceSpec spec, Func<IPAddress, bool> allows)
    {
        _allows = allows;
        _hasProxy = spec.Proxy is not null;
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            UseProxy = _hasProxy,
            Proxy = spec.Proxy is { } proxy ? ProxyAt(RemoteSource.ParseAddress(proxy, "proxy")) : null,
            ConnectCallback = ConnectAsync,
        };
        if (spec.CaBundle is { } bundle)
        {
            Trust(bundle);
            handler.SslOptions.RemoteCertificateValidationCallback = IsTrusted;
        }

        _client = new(handler);
    }

    /// <summary>Follows redirects. Once one has left the source's origin no credentials are sent, even back to it.</summary>
    /// <param name="prepare">Adds headers to each request.</param>
    public async Task<HttpResponseMessage> GetAsync(RemoteSource source, Action<HttpRequestMessage> prepare, CancellationToken cancel)
    {
        for (var redirects = 0; redirects <= MaxRedirects; redirects++)
        {
            if (_hasProxy)
            {
                await CheckBehindProxyAsync(source, cancel);
            }

            using var request = Request(source);
            prepare(request);
            var response = await _client.SendAsync(request, cancel);
            if (!IsRedirect(response.StatusCode) || !Uri.TryCreate(source.Address, response.Headers.Location, out var next)
                || response.Headers.Location is null)
            {
                return response;
            }

            response.Dispose();
            source = source.Following(next);
        }

        throw new IngestException("SourceUnreachable", $"{source.Shown} redirects more than {MaxRedirects} times");
    }

    public void Dispose() => _client.Dispose();

    private static WebProxy ProxyAt(Uri address) => new(new Uri(address.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped)))
    {
        Credentials = address.UserInfo.Split(':', 2) is [var user, var password]
            ? new NetworkCredential(Uri.UnescapeDataString(user), Uri.UnescapeDataString(password))
            : null,
    };

    private static bool IsRedirect(HttpStatusCode status) =>
        status is HttpStatusCode.MovedPermanently or HttpStatusCode.Found or HttpStatusCode.SeeOther
            or HttpStatusCode.TemporaryRedirect or HttpStatusCode.PermanentRedirect;

    private static HttpRequestMessage Request(RemoteSource source)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, source.Address);
        foreach (var (name, value) in source.Headers)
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

    private void Trust(string bundle)
    {
        try
        {
            _authorities.ImportFromPem(bundle);
        }
        catch (CryptographicException error)
        {
            throw new IngestException("SourceNotAllowed", $"the source's caBundle cannot be read: {error.Message}");
        }

        if (_authorities.Count == 0)
        {
            throw new IngestException("SourceNotAllowed", "the source's caBundle holds no certificate in PEM form");
        }
    }

    private bool IsTrusted(object sender, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        if (errors != SslPolicyErrors.RemoteCertificateChainErrors || certificate is not X509Certificate2 leaf || chain is null)
        {
            return errors == SslPolicyErrors.None;
        }

        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(_authorities);
        return chain.Build(leaf);
    }

    /// <summary>The proxy makes the connection, so all that can be checked is what the name means here, if it means anything.</summary>
    private async Task CheckBehindProxyAsync(RemoteSource source, CancellationToken cancel)
    {
        IPAddress[] addresses;
        try
        {
            addresses = await Dns.GetHostAddressesAsync(source.Address.IdnHost, cancel);
        }
        catch (SocketException)
        {
            return;
        }

        if (Array.Find(addresses, address => !_allows(address)) is { } refused)
        {
            throw new IngestException("SourceNotAllowed", $"{source.Shown} {new RefusedAddressException(refused).Message}");
        }
    }

    private async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext context, CancellationToken cancel)
    {
        try
        {
            return await GuardedConnection.OpenAsync(context.DnsEndPoint, _allows, cancel);
        }
        catch (RefusedAddressException refusal)
        {
            throw new IngestException("SourceNotAllowed", refusal.Message);
        }
    }
}
