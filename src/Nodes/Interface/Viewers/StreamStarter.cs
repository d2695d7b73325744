using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;

namespace Rondo.Nodes.Interface.Viewers;

/// <summary>A viewer who asks to play.</summary>
/// <param name="Client">The address that the stream counts against; empty for no limit.</param>
internal sealed record StartRequest(PlacedTimeline Placed, string Client = "")
{
    /// <summary>The site that its address belongs to; empty for none.</summary>
    public string Site { get; init; } = "";

    /// <summary>How far the viewer may fall behind its schedule.</summary>
    public TimeSpan Lag { get; init; }

    /// <summary>The speed that it declares, as one of the <see cref="PlayRates"/>.</summary>
    public double? Rate { get; init; }

    /// <summary>Set for a live title or a premiere, which the viewer joins near its edge.</summary>
    public Airing? Airing { get; init; }

    /// <summary>From an earlier refusal.</summary>
    public string? Ticket { get; init; }

    /// <summary>Null for an anonymous viewer of a Public object.</summary>
    public Pass? Pass { get; init; }
}

/// <summary>The answer to a viewer who asks to play: a refusal, or the token of a stream.</summary>
/// <param name="Delay">How long the first chunk is held back.</param>
internal sealed record StreamStart(Refusal? Refusal, string Token = "", TimeSpan Delay = default, Admitted How = default)
{
    /// <summary>For a viewer who is refused and may wait.</summary>
    public (string Ticket, PlaceInLine Place)? Line { get; init; }
}

/// <summary>Asks the manager to admit new viewers, and gives each a token or a ticket.</summary>
internal sealed class StreamStarter(
    NodeContext node,
    Gatekeeper gate,
    TimelineCatalog catalog,
    ManagerLink manager,
    ClosedStreams closed,
    ViewerRoutes routes,
    ViewNotes views,
    RecallGate recalls)
{
    private static readonly TimeSpan ColdAskAgain = TimeSpan.FromSeconds(1);

    private readonly RefusalPacer _pacer = new(node.Clock);
    private readonly LineTickets _tickets = new(node.Maps, node.Clock);

    /// <summary>What a new viewer of the object gets, with its floor.</summary>
    public ValueTask<PlacedTimeline> TimelineAsync(string name, PlaybackRequest request) =>
        catalog.CurrentAsync(name, node.Spec.Playback.WithFloor(request));

    public async Task<StreamStart> StartAsync(StartRequest start, CancellationToken cancel)
    {
        var placed = start.Placed;

        // A ticket is good for one stream.
        var ticket = _tickets.Read(start.Ticket, placed.Key) is { } read && !closed.Contains(read.Viewer) ? read : null;
        var session = new ViewerSession(ticket?.Viewer ?? node.NewId(), start.Client, start.Lag)
        {
            Site = start.Site,
            Permit = start.Pass?.Permit ?? Permit.None,
        };
        var rate = start.Rate;
        var askedAt = node.Clock.UtcNow.ToUnixTimeMilliseconds();
        using var span = node.Tracer.Begin("start stream");
        span?.SetTag("rondo.object", placed.Key.Name).SetTag("rondo.stream", $"{session.Viewer:x16}");
        var from = start.Airing?.JoinAt(placed.Timeline) ?? TimeSpan.Zero;
        var request = new AdmissionRequest(session, StreamOutline.Of(new(placed, From: from, Rate: rate ?? 1)), node.Name)
        {
            SpeedIsUnknown = rate is null && start.Airing is null,
            InLineSince = ticket?.Since,
            Trace = span?.Id ?? "",
        };

        var isCold = recalls.IsCold(placed);
        if (isCold && span.Noting(await recalls.WaitAsync(placed, rate ?? 1, cancel)) is { } recalling)
        {
            return Refuse(request, new(recalling) { Place = new(Position: 1, recalling.RetryAfter, ColdAskAgain) }, askedAt);
        }

        catalog.Pin(placed);
        var result = await manager.AdmitAsync(request, cancel);
        catalog.Unpin(placed);
        if (result.How == Admitted.Closed)
        {
            return await StartAsync(start with { Ticket = null }, cancel);
        }

        if (span.Noting(result.Refusal) is not null)
        {
            await _pacer.PaceAsync(start.Client, placed.Key.Name, cancel);
            return Refuse(request, result, askedAt);
        }

        if (isCold)
        {
            recalls.CountStart();
        }

        var waited = node.Clock.UtcNow.ToUnixTimeMilliseconds() - (ticket?.Since ?? askedAt);
        views.NoteAdmitted(session.Viewer, start, TimeSpan.FromMilliseconds(Math.Max(0, waited)));
        routes.KeepTimeline(routes.Of(session.Viewer, result.Owner), placed);
        return new(null, gate.Issue(session.Viewer, result.Owner, start), result.Delay, result.How);
    }

    private StreamStart Refuse(AdmissionRequest request, AdmissionResult result, long askedAt)
    {
        if (result.Place is not { } place)
        {
            return new(node.Processor.Explain(node.Name, result.Refusal!, node.Now));
        }

        // A viewer who is in the line is told when to ask again, and any other when it might fit.
        var refusal = request.InLineSince is null ? result.Refusal! : result.Refusal! with { RetryAfter = place.AskAgain };
        var since = request.InLineSince ?? askedAt;
        var ticket = _tickets.Write(new(request.Session.Viewer, since), request.Stream.Timeline.Key, request.Session.Permit.Link);
        return new(refusal) { Line = (ticket, place) };
    }
}
