using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Access;

/// <summary>
/// The links that are signed with the cluster's own keys: a <see cref="UrlSignature"/>, or one that also names a viewer or a class and is
/// written <c>v.SEALED.KEYNAME</c>.
/// </summary>
internal static class OwnLinks
{
    private const string Mark = "v";
    private const string Purpose = "link";

    /// <summary>For a link that carries no id of its own.</summary>
    public static ulong IdOf(string text) => BinaryPrimitives.ReadUInt64LittleEndian(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    public static string Write(Pass pass, string name, string id, ReadOnlySpan<byte> key)
    {
        var record = new NamedLinkRecord { Permit = pass.Permit.ToRecord(), ExpiresUnixSeconds = pass.Expires.ToUnixTimeSeconds() };
        return $"{Mark}.{Seal.Wrap(key.TrimEnd("\r\n"u8), Purpose, $"{name}\n{id}", record.ToByteArray())}.{pass.KeyName}";
    }

    /// <summary>Null unless one of the keys made the text for this object.</summary>
    public static Pass? Read(string text, string name, ClusterMap map)
    {
        var id = map.Objects.GetValueOrDefault(name)?.Id;
        if (text.Split('.', 3) is not [Mark, var wrapped, var keyName])
        {
            return UrlSignature.Read(text, name, id, KeyNamed) is { } plain ? new(plain.KeyName, plain.Expires, new(IdOf(text))) : null;
        }

        if (Seal.Unwrap(KeyNamed(keyName).Span.TrimEnd("\r\n"u8), Purpose, $"{name}\n{id}", wrapped) is not { } content)
        {
            return null;
        }

        var record = NamedLinkRecord.Parser.ParseFrom(content);
        return new(keyName, DateTimeOffset.FromUnixTimeSeconds(record.ExpiresUnixSeconds), record.Permit.ToPermit());

        ReadOnlyMemory<byte> KeyNamed(string entry) => map.Cluster.SigningKeys.TryGetValue(entry, out var key) ? key.Memory : default;
    }
}
