using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace Rondo.Protocol;

/// <summary>A keyed digest that binds some bytes to one purpose and one object.</summary>
internal static class Seal
{
    public const int Length = 16;

    private const int MaxWrappedLength = 2048;

    /// <summary>Object names hold no line break, so the parts cannot be shifted into each other.</summary>
    public static byte[] Of(ReadOnlySpan<byte> key, string purpose, string name, ReadOnlySpan<byte> content) =>
        HMACSHA256.HashData(key, [.. Encoding.UTF8.GetBytes($"{purpose}\n{name}\n"), .. content])[..Length];

    /// <summary>The content and its seal, as text for a URL.</summary>
    public static string Wrap(ReadOnlySpan<byte> key, string purpose, string name, ReadOnlySpan<byte> content) =>
        Base64Url.EncodeToString([.. content, .. Of(key, purpose, name, content)]);

    /// <summary>Null unless the text was wrapped with this key, for this purpose and this object.</summary>
    public static byte[]? Unwrap(ReadOnlySpan<byte> key, string purpose, string name, ReadOnlySpan<char> text)
    {
        if (key.IsEmpty || text.Length > MaxWrappedLength || !Base64Url.IsValid(text, out var length) || length <= Length)
        {
            return null;
        }

        var bytes = Base64Url.DecodeFromChars(text);
        var content = bytes[..^Length];
        return Matches(bytes.AsSpan(content.Length), Of(key, purpose, name, content)) ? content : null;
    }

    public static bool Matches(ReadOnlySpan<byte> seal, ReadOnlySpan<byte> expected) =>
        CryptographicOperations.FixedTimeEquals(seal, expected);
}
