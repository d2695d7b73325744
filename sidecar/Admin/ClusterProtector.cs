using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.DataProtection;

namespace Rondo.Sidecar.Admin;

/// <summary>
/// Encrypts what a sign-in leaves with the browser. The person may come back to another node, so the key follows from the cluster's,
/// where ASP.NET's own would need a folder that all nodes share.
/// </summary>
internal sealed class ClusterProtector(byte[] key) : IDataProtector
{
    private const int NonceBytes = 12;
    private const int TagBytes = 16;
    private const int HeadBytes = NonceBytes + TagBytes;

    public IDataProtector CreateProtector(string purpose) =>
        new ClusterProtector(HMACSHA256.HashData(key, Encoding.UTF8.GetBytes($"protect\n{purpose}")));

    public byte[] Protect(byte[] plaintext)
    {
        var result = new byte[HeadBytes + plaintext.Length];
        RandomNumberGenerator.Fill(result.AsSpan(..NonceBytes));
        using var aes = new AesGcm(key, TagBytes);
        aes.Encrypt(result.AsSpan(..NonceBytes), plaintext, result.AsSpan(HeadBytes..), result.AsSpan(NonceBytes..HeadBytes));
        return result;
    }

    public byte[] Unprotect(byte[] protectedData)
    {
        if (protectedData.Length < HeadBytes)
        {
            throw new CryptographicException("It is too short.");
        }

        var result = new byte[protectedData.Length - HeadBytes];
        var data = protectedData.AsSpan();
        using var aes = new AesGcm(key, TagBytes);
        aes.Decrypt(data[..NonceBytes], data[HeadBytes..], data[NonceBytes..HeadBytes], result);
        return result;
    }
}
