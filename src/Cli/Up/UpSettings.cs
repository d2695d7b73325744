using System.Net;
using System.Security.Cryptography.X509Certificates;
using Rondo.Sidecar.Hosting;

namespace Rondo.Cli.Up;

/// <param name="Port">The viewer port on loopback. The admin port is the next.</param>
internal sealed record UpSettings(IReadOnlyList<string> Paths, int Port, bool Restart)
{
    /// <summary>Whether the subfolders of a folder count too.</summary>
    public bool Recursive { get; init; }

    /// <summary>Where viewers from other machines connect.</summary>
    public IPEndPoint? Listen { get; init; }

    /// <summary>The same for the console and the API.</summary>
    public IPEndPoint? AdminListen { get; init; }

    /// <summary>The same for live feeds over HTTP. RTMP and SRT have the next port.</summary>
    public IPEndPoint? LiveListen { get; init; }

    /// <summary>Makes those HTTPS.</summary>
    public CertificateFiles? Certificate { get; init; }

    public string LoopbackUrl => $"http://{IPAddress.Loopback}:{Port}";

    public string ViewerUrl => Listen is null ? LoopbackUrl : UrlOf(Listen);

    public string AdminUrl => $"http://{IPAddress.Loopback}:{Port + 1}";

    /// <summary>A certificate says what the server is called. Without one, the machine's own name is the best guess.</summary>
    public string UrlOf(IPEndPoint address)
    {
        var isAny = address.Address.Equals(IPAddress.Any) || address.Address.Equals(IPAddress.IPv6Any);
        var certified = Certificate?.Current().TargetCertificate.GetNameInfo(X509NameType.DnsName, forIssuer: false);
        var host = Uri.CheckHostName(certified) != UriHostNameType.Unknown ? certified : isAny ? Dns.GetHostName() : $"{address.Address}";
        return new UriBuilder(Certificate is null ? "http" : "https", host, address.Port).Uri.GetLeftPart(UriPartial.Authority);
    }
}
