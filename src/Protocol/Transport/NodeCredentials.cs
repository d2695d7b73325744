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

    public NodeCredentials(CredentialFiles files)
    {
        _authorities.ImportFromPem(files.AuthoritiesPem);
        Certificate = X509Certificate2.CreateFromPem(files.CertificatePem, files.KeyPem);
    }

    public X509Certificate2 Certificate { get; }

    /// <summary>Made once, since each one builds a chain and has TLS settings of its own.</summary>
    public SslStreamCertificateContext Context => field ??= SslStreamCertificateContext.Create(Certificate, _authorities, offline: true);

    /// <summary>Host names are not checked: the authority signs for one cluster only, and pods move.</summary>
    public bool Trusts(X509Certificate? peer)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(_authorities);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return peer is X509Certificate2 certificate && chain.Build(certificate);
    }
}

internal static class CredentialOptions
{
    /// <param name="credentials">Asked at each handshake, so that a renewed certificate is used.</param>
    public static SslClientAuthenticationOptions ToClientOptions(this Func<NodeCredentials> credentials) => new()
    {
        LocalCertificateSelectionCallback = (_, _, _, _, _) => credentials().Certificate,
        RemoteCertificateValidationCallback = (_, certificate, _, _) => credentials().Trusts(certificate),
    };
}
