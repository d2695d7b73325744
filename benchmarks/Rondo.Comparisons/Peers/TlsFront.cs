using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Rondo.Comparisons.Peers;

/// <summary>One certificate for Rondo and nginx, which the programs that are started afterwards trust.</summary>
internal sealed class TlsFront
{
    private readonly string _path;

    public TlsFront(string folder)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        var request = new CertificateRequest("CN=benchmark", key, HashAlgorithmName.SHA256) { CertificateExtensions = { names.Build() } };
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        _path = Path.Combine(folder, "tls.pem");
        File.WriteAllText(_path, $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n");
        Environment.SetEnvironmentVariable("SSL_CERT_FILE", _path);
    }

    /// <summary>Where Rondo listens.</summary>
    public int Port { get; } = LoopbackServer.FreePort();

    public string[] RondoFlags => ["--listen", $"127.0.0.1:{Port}", "--tls-cert", _path];

    public string NginxSettings => $"ssl_protocols TLSv1.3; ssl_certificate {_path}; ssl_certificate_key {_path};";
}
