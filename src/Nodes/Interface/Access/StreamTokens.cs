using System.Buffers.Text;
using Google.Protobuf;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Access;

/// <summary>The token in a stream's URLs: all that any interface node needs to serve the stream, sealed.</summary>
internal static class StreamTokens
{
    private const string Purpose = "stream";
    private const int MaxToken = 1024;

    public static string Write(StreamTicket ticket, ReadOnlySpan<byte> key)
    {
        var nameless = ticket.Clone();
        nameless.Timeline.Name = "";
        var content = nameless.ToByteArray();
        return Base64Url.EncodeToString([.. content, .. Seal.Of(key, Purpose, ticket.Timeline.Name, content)]);
    }

    /// <summary>Null unless this cluster made the token for this object.</summary>
    public static StreamTicket? Read(ReadOnlySpan<char> token, string name, ReadOnlySpan<byte> key)
    {
        if (key.IsEmpty || token.Length > MaxToken || !Base64Url.IsValid(token, out var length) || length <= Seal.Length)
        {
            return null;
        }

        var bytes = Base64Url.DecodeFromChars(token).AsSpan();
        if (!Seal.Matches(bytes[^Seal.Length..], Seal.Of(key, Purpose, name, bytes[..^Seal.Length])))
        {
            return null;
        }

        var ticket = StreamTicket.Parser.ParseFrom(bytes[..^Seal.Length]);
        ticket.Timeline.Name = name;
        return ticket;
    }
}
