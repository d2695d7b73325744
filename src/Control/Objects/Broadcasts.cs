using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Api.Values;
using Rondo.Control.Nodes;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>
/// Takes a live object from waiting for a feed to having a recording. The feed itself goes from the receiver to the storage nodes, so
/// it needs control only to be placed beforehand, and to end.
/// </summary>
internal static class Broadcasts
{
    public const string Waiting = "WaitingForFeed";
    public const string Live = "Live";

    /// <summary>Every node keeps the list of a broadcast's chunks in memory, so it cannot go on for ever.</summary>
    public static readonly TimeSpan Longest = TimeSpan.FromHours(48);

    /// <summary>Nothing signals an object when its feed changes.</summary>
    private static readonly TimeSpan Recheck = TimeSpan.FromSeconds(1);

    /// <summary>Someone who stops the sender and ends the broadcast at once must not lose what is still on its way.</summary>
    private static readonly TimeSpan LastChunk = TimeSpan.FromSeconds(2);

    /// <summary>How long nodes get to seal a broadcast, and viewers to finish one that is not kept.</summary>
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(30);

    /// <returns>What the broadcast is doing; null when the object has none and wants none.</returns>
    public static Activity? Drive(ObjectPass pass)
    {
        var state = pass.State;
        if (state.Broadcast is { } earlier && (earlier.Version == state.Current?.Id.Version || pass.IsDeleted(earlier.Version)))
        {
            state.Broadcast = null;
        }

        var isWanted = state.Resource.Spec.Live is not null && !pass.Desired.Content.HasMediaOf(state.MadeFrom?.Fingerprint);
        state.Broadcast ??= isWanted ? FoundOnNodes(pass) : null;
        if (state.Broadcast is null && !isWanted)
        {
            return null;
        }

        pass.Requeue(Recheck);
        Attempts.KeepOnly(pass, tag: null);
        state.Broadcast = state.Broadcast is { } known ? WithFigures(known, ReportsOf(pass, known)) : null;
        return state.Broadcast is { Duration: not null } begun ? Follow(pass, begun) : Prepare(pass, isWanted);
    }

    /// <summary>Null when the object has no broadcast.</summary>
    public static LiveRecord? RecordOf(ObjectPass pass)
    {
        if (pass.State.Broadcast is not { } broadcast)
        {
            return null;
        }

        var spec = DesiredState.ToIngest(pass.State.Resource.Spec, pass.Cluster.Spec.Layout);
        var live = spec.Live ?? new();
        return new()
        {
            Label = LabelOf(pass, broadcast),
            MaxBitrate = live.MaxBitrate.Value,
            ChunkMs = (long)pass.Desired.ChunkDuration.TotalMilliseconds,
            WindowMs = (long)live.Window.Value.TotalMilliseconds,
            Records = broadcast.Records,
            ReconnectMs = (long)live.ReconnectFor.Value.TotalMilliseconds,
            KeyRevision = live.KeyRevision,
            Pull = live.Pull ?? "",
            Ladder = $"{spec.Layout!.Ladder}",
            IsEnding = broadcast.IsEnding == true,
            RecordedMs = (long)(broadcast.Duration?.Value.TotalMilliseconds ?? 0),

            // The nodes seal at this number, so a driver that restarts must find the same one.
            FinalSteps = Stored(pass)?.Chunks ?? 0,
        };
    }

    private static BroadcastStatus? Stored(ObjectPass pass) =>
        pass.State.Resource.Status?.Live is { } stored && stored.Version == pass.State.Broadcast?.Version ? stored : null;

    private static string FingerprintOf(ObjectPass pass) => DesiredContent.MediaOf(pass.Desired.Fingerprint);

    private static PackLabel LabelOf(ObjectPass pass, BroadcastStatus broadcast) =>
        Versions.LabelOf(new(pass.Name, broadcast.Version), broadcast.Fingerprint, broadcast.Placement);

    private static IEnumerable<RecordingReport> ReportsOf(ObjectPass pass) =>
        pass.Cluster.Storage.SelectMany(node => node.Report?.Storage?.Recordings ?? []).Where(report => report.Label.Id.Name == pass.Name);

    private static List<RecordingReport> ReportsOf(ObjectPass pass, BroadcastStatus broadcast) =>
        [.. ReportsOf(pass).Where(report => report.Label.Id.Version == broadcast.Version)];

    /// <summary>For an object that has lost its status, as one that was deleted and declared again has.</summary>
    private static BroadcastStatus? FoundOnNodes(ObjectPass pass) => ReportsOf(pass)
        .Where(report => report.Steps > 0 && report.Label.Fingerprint == FingerprintOf(pass) && !pass.IsDeleted(report.Label.Id.Version))
        .Select(report => new BroadcastStatus
        {
            Version = report.Label.Id.Version,
            Fingerprint = report.Label.Fingerprint,
            Placement = StatusWriter.Describe(report.Label.Placement.ToPlacement(), report.Label.Generation, chosenFor: null),
            Records = pass.State.Resource.Spec.Live!.Record && !report.HasDropped,
        })
        .FirstOrDefault();

    private static BroadcastStatus WithFigures(BroadcastStatus broadcast, List<RecordingReport> reports)
    {
        var ahead = reports.Where(report => report.Steps > 0).MaxBy(report => report.DurationMs);
        List<string> problems = [.. reports.SelectMany(report => report.Problems).Distinct()];
        var duration = ahead is null ? (TimeSpan?)null : TimeSpan.FromMilliseconds(ahead.DurationMs);
        return broadcast with
        {
            Duration = duration is null || duration < broadcast.Duration?.Value ? broadcast.Duration : new Duration(duration.Value),
            Bitrate = ahead?.Bitrate,
            IsSending = reports.Exists(report => report.IsSending),
            Size = reports.Select(report => report.Size).FirstOrDefault(size => size != "") ?? broadcast.Size,
            Problems = problems.Count > 0 ? problems : null,
        };
    }

    /// <summary>Keeps a broadcast that has not begun placed on nodes that work.</summary>
    private static Activity? Prepare(ObjectPass pass, bool isWanted)
    {
        var state = pass.State;
        if (state.Broadcast is { } planned && (!isWanted || IsMisplaced(pass, planned)))
        {
            // It may have begun while control was away, and only its nodes can say.
            var nodes = planned.Placement.Nodes.Select(pass.Cluster.Node).OfType<NodeLink>().ToList();
            if (!nodes.Exists(node => node.Ready) && nodes.Exists(node => node.Presence != Presence.Lost))
            {
                return pass.WaitFor(planned.Placement.Nodes);
            }

            pass.MarkDeleted(planned.Version);
            state.Broadcast = null;
        }

        if (!isWanted)
        {
            return null;
        }

        if (pass.Cluster.Inputs!.Receiver is null)
        {
            return new("NoReceiver", "The cluster takes no feeds. On Kubernetes, the MediaCluster needs spec.live.");
        }

        if (state.Broadcast is null && Place(pass) is { } obstacle)
        {
            return obstacle;
        }

        state.Broadcast = state.Broadcast! with { Records = state.Resource.Spec.Live!.Record };
        var isKnown = pass.Cluster.Nodes.All(node => !node.Answers || node.HeldMap >= state.BroadcastSinceMap);
        var refusal = state.Broadcast.Problems is [var first, ..] ? $" {first}" : "";
        return isKnown && Stored(pass) is not null ? new(Waiting, $"Waiting for its feed.{refusal}") : Publication.Waiting;
    }

    private static string LayoutKeyOf(ObjectPass pass) => pass.Sites.AllUsable ? pass.Desired.LayoutKey : pass.Desired.MakeshiftKey;

    private static bool IsMisplaced(ObjectPass pass, BroadcastStatus planned) =>
        planned.Fingerprint != FingerprintOf(pass)
        || planned.Placement.ChosenFor != LayoutKeyOf(pass)
        || planned.Placement.Nodes.Any(node => pass.Sites.Usable.All(site => site.Name != node));

    /// <summary>Plans a broadcast and returns null, or returns what that has to wait for.</summary>
    private static Activity? Place(ObjectPass pass)
    {
        if (DesiredState.Shortfall(pass.Desired.Layout, pass.Sites.Intended.Count) is { } shortfall)
        {
            return new("TooFewNodes", shortfall);
        }

        if (pass.WaitToPlace() is { } absent)
        {
            return absent;
        }

        var spec = DesiredState.ToIngest(pass.State.Resource.Spec, pass.Cluster.Spec.Layout);
        var pictures = spec.Layout!.Ladder == LadderPolicy.None ? 1 : 2;
        var bytes = (long)(pictures * spec.Live!.MaxBitrate.Value / 8 * Forecast.Horizon.TotalSeconds);
        if (pass.Fit([(StrandKind.Video, bytes)]) is not { } placement)
        {
            pass.LacksRoom = true;
            pass.Cluster.Archive.Evictor.WishForRoom(bytes);
            var room = $"no room for {Forecast.Horizon.TotalMinutes} minutes at live.maxBitrate";
            return new("NoSpace", $"The storage nodes have {room}. {Ingestion.HowToMakeRoom}");
        }

        pass.State.Ordinal ??= pass.Cluster.NextOrdinal++;
        pass.State.NodesUsed.UnionWith(placement.Nodes);
        pass.State.BroadcastSinceMap = pass.Cluster.Maps.NextNumber;
        pass.State.Broadcast = new()
        {
            Version = pass.NextVersion(),
            Fingerprint = FingerprintOf(pass),
            Placement = StatusWriter.Describe(placement, generation: 0, LayoutKeyOf(pass)),
        };
        return null;
    }

    private static Activity? Follow(ObjectPass pass, BroadcastStatus broadcast)
    {
        var state = pass.State;
        var isAsked = state.Resource.Annotation(ObjectAnnotations.End) == broadcast.Version;
        state.EndAskedAt = isAsked ? state.EndAskedAt ?? pass.Now : null;
        if (broadcast.IsEnding != true && WhyEnd(pass, broadcast) is { } why)
        {
            broadcast = broadcast with { IsEnding = true };
            state.EndingSince = null;
            pass.Events.Add(new("BroadcastEnded", why));
        }

        state.Broadcast = broadcast;
        if (broadcast.IsEnding != true)
        {
            return new(Live, broadcast.IsSending ? "It is live." : "Its sender is away. It goes on if that returns.");
        }

        state.EndingSince ??= (pass.Cluster.Maps.NextNumber, pass.Now);
        return broadcast.Chunks is null ? Count(pass, broadcast) : Conclude(pass, broadcast);
    }

    /// <summary>Null while it is to go on.</summary>
    private static string? WhyEnd(ObjectPass pass, BroadcastStatus broadcast)
    {
        var resource = pass.State.Resource;
        var reports = ReportsOf(pass, broadcast).FindAll(report => report.Steps > 0);
        return pass.Now - pass.State.EndAskedAt >= LastChunk ? "It was ended."
            : resource.Spec.Live is null || broadcast.Fingerprint != FingerprintOf(pass) ? "Its spec asks for something else."
            : reports.Count > 0 && reports.TrueForAll(report => report.IsStale) ? "Its sender has not returned within live.reconnectFor."
            : broadcast.Duration!.Value.Value >= Longest ? $"It has lasted for {Longest.TotalHours} hours, which is the most."
            : null;
    }

    /// <summary>Settles where it ends, once no node takes further steps and one that has them all has been heard.</summary>
    private static Activity Count(ObjectPass pass, BroadcastStatus broadcast)
    {
        var nodes = broadcast.Placement.Nodes.Select(pass.Cluster.Node).OfType<NodeLink>().ToList();
        var ahead = ReportsOf(pass, broadcast).MaxBy(report => report.Steps);
        var haveStopped = nodes.TrueForAll(node => !node.Answers || node.ReportedMap >= pass.State.EndingSince!.Value.Map);
        var isAllHeard = nodes.TrueForAll(node => node.Answers || node.Presence == Presence.Lost);
        if (haveStopped && ahead?.Steps > 0 && (isAllHeard || ahead.DurationMs >= broadcast.Duration!.Value.Value.TotalMilliseconds))
        {
            pass.State.Broadcast = broadcast with { Chunks = ahead.Steps };
        }
        else if (haveStopped && isAllHeard)
        {
            pass.Events.Add(new("DataLost", "No storage node has the recording.", Warning: true));
            pass.State.Broadcast = null;
        }

        return new(Live, $"It is ending. {pass.WaitFor(nodes.Select(node => node.Name))?.Message}".TrimEnd());
    }

    private static Activity? Conclude(ObjectPass pass, BroadcastStatus broadcast)
    {
        var state = pass.State;
        var health = pass.HealthOf(LabelOf(pass, broadcast));

        // A node that answers seals its own part, unless it has lost that. Then the part is rebuilt like any other.
        var sealing = pass.Packs.Where(pack =>
            pack.Version == broadcast.Version && pack.State == PackSummary.Types.State.Writing && pass.IsOnAnsweringNode(pack)).ToList();
        var isOverdue = pass.Now - state.EndingSince!.Value.At > Farewell;

        // One that cannot, as with a full disk, gives its part up once the sealed packs have every chunk.
        foreach (var stuck in isOverdue && health.Readable ? sealing : [])
        {
            pass.Delete(stuck.Node, new() { Name = pass.Name, Version = broadcast.Version });
        }

        if (broadcast.Records && sealing.Count == 0 && health.Whole.Count > 0)
        {
            Versions.Replace(pass, health.Label, new() { Fingerprint = broadcast.Fingerprint });
            state.Broadcast = null;
            state.ChosenFor = broadcast.Placement.ChosenFor;
            state.Ingested = true;
            state.EverPublished = true;
            state.Tiering.AddDemand(1, pass.Now);
            pass.Events.Add(new("Recorded", $"Version {broadcast.Version} is stored on {string.Join(", ", health.Whole)}."));
            return Publication.Waiting;
        }

        if (!broadcast.Records && (!Cleanup.IsInUse(pass, broadcast.Version) || isOverdue))
        {
            pass.MarkDeleted(broadcast.Version);
            state.Broadcast = null;
        }

        var held = isOverdue && sealing.Count > 0
            ? $"{string.Join(", ", sealing.Select(pack => pack.Node))} cannot finish the recording, perhaps for want of space."
            : null;
        return new(Live, $"It has ended. {pass.WaitFor(broadcast.Placement.Nodes)?.Message ?? held}".TrimEnd());
    }
}
