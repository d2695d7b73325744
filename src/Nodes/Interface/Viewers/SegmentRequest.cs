using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>An admitted viewer's request for one segment.</summary>
/// <param name="Client">Names the viewer's address. It is called only when the viewer must be admitted again.</param>
internal sealed record SegmentRequest(StreamTicket Ticket, PlacedTimeline Placed, int Track, int Position, Func<string> Client)
{
    public required ClientConnection Connection { get; init; }

    public string Site { get; init; } = "";

    public PlayerReport Report { get; init; }

    /// <inheritdoc cref="ChunkAsk.TakesSubstitutes"/>
    public bool TakesSubstitutes { get; init; }

    /// <summary>Set for a byte range.</summary>
    public bool InParts { get; init; }

    public Segment Segment => SegmentOf(Track);

    /// <summary>What the player says now, or else what it said at the start; null when it has never said.</summary>
    public double? DeclaredRate => Report.Rate ?? (Ticket.HasRate ? Ticket.Rate : null);

    public Segment SegmentOf(int track) => Placed.Timeline.Tracks[track].Segments[Position];

    public ChunkAsk ToAsk(Presence presence) => new(Ticket.Viewer, Track, Position)
    {
        Report = Report with { Rate = DeclaredRate },
        InParts = InParts,
        TakesSubstitutes = TakesSubstitutes,
        Presence = presence,
    };

    /// <summary>The track that an answer is from: the one asked for or a lower step. Null when its bytes are neither's.</summary>
    public int? TrackOf(ChunkBuffer answer)
    {
        if (answer.Checksum == Segment.Chunk.Checksum)
        {
            return Track;
        }

        for (var step = 0; step < Placed.Ladder?.StepOf(Track); step++)
        {
            if (answer.Checksum == SegmentOf(Placed.Ladder.TrackOf(step)).Chunk.Checksum)
            {
                return Placed.Ladder.TrackOf(step);
            }
        }

        return null;
    }
}
