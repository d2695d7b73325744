using System.Security.Cryptography;
using System.Text;

namespace Rondo.Api;

internal static class Digests
{
    private const int Bytes = 6;

    /// <summary>Tells texts apart, in few letters. It is stored, so its form never changes.</summary>
    public static string Of(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, Bytes);
}
