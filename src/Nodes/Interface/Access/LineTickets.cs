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

    public string Write(Ticket ticket, TimelineKey timeline, ulong link)
    {
        var record = new LineTicket
        {
            Viewer = ticket.Viewer,
            SinceUnixMs = ticket.Since,
            ExpiresUnixSeconds = (clock.UtcNow + Lifetime).ToUnixTimeSeconds(),
            Timeline = DigestOf(timeline),
            Link = link,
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

        var record = Open(text, timeline.Name) ?? throw ViewerException.Forbidden("The ticket is not valid for this object.");
        return Holds(record) && record.Timeline == DigestOf(timeline) ? new(record.Viewer, record.SinceUnixMs) : null;
    }

    /// <summary>How long the bearer of a link has been in the line with it. The link need only have been good when it came.</summary>
    public TimeSpan TimeWaited(string? text, string name, ulong link) =>
        Open(text, name) is { } record && Holds(record) && record.Link == link
            ? clock.UtcNow - DateTimeOffset.FromUnixTimeMilliseconds(record.SinceUnixMs)
            : TimeSpan.Zero;

    private static ulong DigestOf(TimelineKey timeline) => XxHash3.HashToUInt64(timeline.ToRecord().ToByteArray());

    private LineTicket? Open(string? text, string name) =>
        Seal.Unwrap(maps.Map.Cluster.StreamKey.Span, Purpose, name, text) is { } content ? LineTicket.Parser.ParseFrom(content) : null;

    private bool Holds(LineTicket record) => clock.UtcNow.ToUnixTimeSeconds() < record.ExpiresUnixSeconds;
}
