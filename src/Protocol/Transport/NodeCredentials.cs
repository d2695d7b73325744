using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace Rondo.Protocol.Transport;

/// <summary>A certificate with its key, and the authorities to trust, under the names of a Kubernetes TLS Secret.</summary>
internal sealed record CredentialFiles(string AuthoritiesPem, string CertificatePem, string KeyPem)
{
    public const string AuthoritiesFile = "ca.crt";
    public const string CertificateFile = "tls.crt";
    public const string KeyFile = "tls.key";

    public static CredentialFiles Read(string directory) => new(
        File.ReadAllText(Path.Combine(directory, AuthoritiesFile)),
        File.ReadAllText(Path.Combine(directory, CertificateFile)),
        File.ReadAllText(Path.Combine(directory, KeyFile)));

    public IEnumerable<(string Name, string Text)> Files() =>
        [(AuthoritiesFile, AuthoritiesPem), (CertificateFile, CertificatePem), (KeyFile, KeyPem)];
}

/// <summary>Who a process is to the other nodes, and whom it believes.</summary>
internal sealed class NodeCredentials
{
    /// <summary>The subject of sidecars and ingest.</summary>
    public const string NodeSubject = "CN=rondo-node";

    /// <summary>The subject of the operator and <c>rondo up</c>, who alone may change the map or delete data.</summary>
    public const string ControlSubject = "CN=rondo-control";

    private readonly X509Certificate2Collection _authorities = [];

    /// <summary>Made once, since each one builds a chain and has TLS settings of its own.</summary>
    private readonly SslStreamCertificateContext _context;

    public NodeCredentials(CredentialFiles files)
    {
        _authorities.ImportFromPem(files.AuthoritiesPem);
        var certificate = X509Certificate2.CreateFromPem(files.CertificatePem, files.KeyPem);
        _context = SslStreamCertificateContext.Create(certificate, _authorities, offline: true);
    }

    /// <summary>Host names are not checked: the authority signs for one cluster only, and pods move.</summary>
    public SslClientAuthenticationOptions ToClientOptions(string host, SslApplicationProtocol protocol) => new()
    {
        TargetHost = host,
        ApplicationProtocols = [protocol],
        ClientCertificateContext = _context,
        CertificateChainPolicy = NewPolicy(),
        RemoteCertificateValidationCallback = (_, _, _, errors) => (errors & ~SslPolicyErrors.RemoteCertificateNameMismatch) == 0,
    };

    public SslServerAuthenticationOptions ToServerOptions() => new()
    {
        ServerCertificateContext = _context,
        ClientCertificateRequired = true,
        CertificateChainPolicy = NewPolicy(),
        AllowTlsResume = false,
    };

    private X509ChainPolicy NewPolicy()
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(_authorities);
        return policy;
    }
}
