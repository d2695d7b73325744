using Google.Protobuf;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Access;

/// <summary>The token in a stream's URLs: all that any interface node needs to serve the stream, sealed.</summary>
internal static class StreamTokens
{
    private const string Purpose = "stream";

    public static string Write(StreamTicket ticket, ReadOnlySpan<byte> key)
    {
        var nameless = ticket.Clone();
        nameless.Timeline.Name = "";
        return Seal.Wrap(key, Purpose, ticket.Timeline.Name, nameless.ToByteArray());
    }

    /// <summary>Null unless this cluster made the token for this object.</summary>
    public static StreamTicket? Read(ReadOnlySpan<char> token, string name, ReadOnlySpan<byte> key)
    {
        if (Seal.Unwrap(key, Purpose, name, token) is not { } content)
        {
            return null;
        }

        var ticket = StreamTicket.Parser.ParseFrom(content);
        ticket.Timeline.Name = name;
        return ticket;
    }
}
