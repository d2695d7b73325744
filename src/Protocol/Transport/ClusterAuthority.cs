using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Rondo.Protocol.Transport;

/// <summary>The certificate authority of one cluster.</summary>
internal sealed record ClusterAuthority(string CertificatePem, string KeyPem)
{
    private static readonly TimeSpan ClockSkew = TimeSpan.FromHours(1);

    public static ClusterAuthority Create(DateTimeOffset now, TimeSpan lifetime)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request =
            new CertificateRequest($"CN=rondo-authority-{RandomNumberGenerator.GetHexString(8)}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(0));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        using var certificate = request.CreateSelfSigned(now - ClockSkew, now + lifetime);
        return new(certificate.ExportCertificatePem() + "\n", key.ExportPkcs8PrivateKeyPem());
    }

    /// <summary>The certificate lasts as long as the authority, so the two are renewed together.</summary>
    public CredentialFiles Issue(string subject)
    {
        using var authority = X509Certificate2.CreateFromPem(CertificatePem, KeyPem);
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity());
        using var certificate =
            request.Create(authority, authority.NotBefore, authority.NotAfter, RandomNumberGenerator.GetBytes(16));
        return new(CertificatePem, certificate.ExportCertificatePem() + "\n", key.ExportPkcs8PrivateKeyPem());
    }
}
