using System.IO.Hashing;
using Google.Protobuf;
using Rondo.Core.Streams;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Access;

/// <param name="Viewer">The id that its stream will have.</param>
/// <param name="Since">When the viewer was first refused, in Unix milliseconds.</param>
internal sealed record Ticket(ulong Viewer, long Since);

/// <summary>Seals and opens the tickets that hold a place in the line.</summary>
internal sealed class LineTickets(MapHolder maps, NodeClock clock)
{
    private const string Purpose = "ticket";

    /// <summary>Longer than any Retry-After. Each refusal renews it.</summary>
    private static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(90);

    public string Write(Ticket ticket, TimelineKey timeline)
    {
        var record = new LineTicket
        {
            Viewer = ticket.Viewer,
            SinceUnixMs = ticket.Since,
            ExpiresUnixSeconds = (clock.UtcNow + Lifetime).ToUnixTimeSeconds(),
            Timeline = DigestOf(timeline),
        };
        return Seal.Wrap(maps.Map.Cluster.StreamKey.Span, Purpose, timeline.Name, record.ToByteArray());
    }

    /// <summary>Null when there is none, it has expired, or it was for another version or query. The viewer then starts afresh.</summary>
    /// <exception cref="ViewerException">This cluster did not make it for this object.</exception>
    public Ticket? Read(string? text, TimelineKey timeline)
    {
        if (string.IsNullOrEmpty(text))
        {
            return null;
        }

        var content = Seal.Unwrap(maps.Map.Cluster.StreamKey.Span, Purpose, timeline.Name, text)
            ?? throw ViewerException.Forbidden("The ticket is not valid for this object.");
        var record = LineTicket.Parser.ParseFrom(content);
        var holds = clock.UtcNow.ToUnixTimeSeconds() < record.ExpiresUnixSeconds && record.Timeline == DigestOf(timeline);
        return holds ? new(record.Viewer, record.SinceUnixMs) : null;
    }

    private static ulong DigestOf(TimelineKey timeline) => XxHash3.HashToUInt64(timeline.ToRecord().ToByteArray());
}
