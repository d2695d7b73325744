using System.Security.Cryptography;
using System.Text;

namespace Rondo.Nodes.Interface.Access;

/// <summary>A keyed digest that binds some bytes to one purpose and one object.</summary>
internal static class Seal
{
    public const int Length = 16;

    /// <summary>Object names hold no line break, so the parts cannot be shifted into each other.</summary>
    public static byte[] Of(ReadOnlySpan<byte> key, string purpose, string name, ReadOnlySpan<byte> content) =>
        HMACSHA256.HashData(key, [.. Encoding.UTF8.GetBytes($"{purpose}\n{name}\n"), .. content])[..Length];

    public static bool Matches(ReadOnlySpan<byte> seal, ReadOnlySpan<byte> expected) =>
        CryptographicOperations.FixedTimeEquals(seal, expected);
}
