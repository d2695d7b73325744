using System.Buffers.Text;
using System.Globalization;
using System.Text;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Access;

/// <summary>Permits playing one object until it expires. It is written <c>EXPIRY.SEAL.KEYNAME</c>.</summary>
internal readonly record struct UrlSignature(string KeyName, DateTimeOffset Expires)
{
    public const string Parameter = "sig";

    private const string Purpose = "play";

    /// <param name="id">The object's identity. Without one, the signature is good for whatever object has the name.</param>
    public string Write(string name, string? id, ReadOnlySpan<byte> key)
    {
        var expiry = Expires.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        var content = string.IsNullOrEmpty(id) ? expiry : $"{id}\n{expiry}";

        // A key file often ends in a line break that the copy in the Secret may or may not have.
        var seal = Seal.Of(key.TrimEnd("\r\n"u8), Purpose, name, Encoding.UTF8.GetBytes(content));
        return $"{expiry}.{Base64Url.EncodeToString(seal)}.{KeyName}";
    }

    /// <summary>Null unless one of the keys made the text for this object, or for its name.</summary>
    public static UrlSignature? Read(string text, string name, string? id, Func<string, ReadOnlyMemory<byte>> keyNamed)
    {
        if (text.Split('.', 3) is not [var expiry, _, var keyName]
            || !long.TryParse(expiry, NumberStyles.None, CultureInfo.InvariantCulture, out var seconds)
            || seconds > DateTimeOffset.MaxValue.AddYears(-1).ToUnixTimeSeconds()
            || keyNamed(keyName).Span.TrimEnd("\r\n"u8).IsEmpty)
        {
            return null;
        }

        var signature = new UrlSignature(keyName, DateTimeOffset.FromUnixTimeSeconds(seconds));
        return IsMadeFor(id) || IsMadeFor(null) ? signature : null;

        bool IsMadeFor(string? sealedId) =>
            Seal.Matches(Encoding.UTF8.GetBytes(text), Encoding.UTF8.GetBytes(signature.Write(name, sealedId, keyNamed(keyName).Span)));
    }
}
