using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Rondo.Sidecar.Hosting;

/// <summary>A certificate with its chain, and its key, in PEM files that may be renewed while the server runs.</summary>
internal sealed class CertificateFiles(string certificatePath, string keyPath)
{
    private static readonly TimeSpan RecheckAfter = TimeSpan.FromSeconds(2);

    private readonly Lock _lock = new();
    private SslStreamCertificateContext? _current;
    private string _loadedText = "";
    private long _checkedAt;

    public string CertificatePath => certificatePath;

    public string KeyPath => keyPath;

    /// <summary>The last pair that could be read. A renewal writes the two files one after the other.</summary>
    /// <exception cref="CryptographicException">None ever could.</exception>
    public SslStreamCertificateContext Current()
    {
        lock (_lock)
        {
            if (_current is null || TimeProvider.System.GetElapsedTime(_checkedAt) >= RecheckAfter)
            {
                _checkedAt = TimeProvider.System.GetTimestamp();
                Reload();
            }

            return _current!;
        }
    }

    private void Reload()
    {
        try
        {
            var certificates = File.ReadAllText(certificatePath);
            if (certificates != _loadedText || _current is null)
            {
                var chain = new X509Certificate2Collection();
                chain.ImportFromPem(certificates);
                _current = SslStreamCertificateContext.Create(
                    X509Certificate2.CreateFromPem(certificates, File.ReadAllText(keyPath)), chain, offline: true);
                _loadedText = certificates;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            if (_current is null)
            {
                throw new CryptographicException(
                    $"The certificate {certificatePath} with the key {keyPath} cannot be used: {error.Message}");
            }
        }
    }
}
