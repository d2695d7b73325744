using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Api.Values;
using Rondo.Control.Nodes;
using Rondo.Core.Planning;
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

    /// <summary>Nothing signals an object when its feed changes.</summary>
    private static readonly TimeSpan Recheck = TimeSpan.FromSeconds(1);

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
        return state.Broadcast is { Duration: not null } begun ? BroadcastEnding.Follow(pass, begun) : Prepare(pass, isWanted);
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

    public static string FingerprintOf(ObjectPass pass) => DesiredContent.MediaOf(pass.Desired.Fingerprint);

    public static PackLabel LabelOf(ObjectPass pass, BroadcastStatus broadcast) =>
        Versions.LabelOf(new(pass.Name, broadcast.Version), broadcast.Fingerprint, broadcast.Placement);

    public static List<NodeLink> NodesOf(ObjectPass pass, BroadcastStatus broadcast) =>
        [.. broadcast.Placement.Nodes.Select(pass.Cluster.Node).OfType<NodeLink>()];

    private static IEnumerable<RecordingReport> ReportsOf(ObjectPass pass) =>
        pass.Cluster.Storage.SelectMany(node => node.Report?.Storage?.Recordings ?? []).Where(report => report.Label.Id.Name == pass.Name);

    public static List<RecordingReport> ReportsOf(ObjectPass pass, BroadcastStatus broadcast) =>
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
            var nodes = NodesOf(pass, planned);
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

    private static bool IsMisplaced(ObjectPass pass, BroadcastStatus planned) =>
        planned.Fingerprint != FingerprintOf(pass)
        || planned.Placement.ChosenFor != pass.LayoutKeyNow()
        || planned.Placement.Nodes.Any(node => pass.Sites.Usable.All(site => site.Name != node))
        || HasLostItsRoom(pass, planned);

    /// <summary>Its nodes may fill up in the days before it begins, while others have room.</summary>
    private static bool HasLostItsRoom(ObjectPass pass, BroadcastStatus planned)
    {
        var needed = RoomFor(pass);
        var shares = LabelOf(pass, planned).Placement.ToPlacement().BytesByNode(needed);
        return shares.Any(share => pass.Cluster.Node(share.Key)?.Report?.Storage is { } disk
                && disk.FreeBytes < share.Value
                && !disk.Recordings.Any(report => report.IsBooked && report.Label.Id.Version == planned.Version))
            && pass.Fit(needed) is not null;
    }

    private static (StrandKind Kind, long Bytes)[] RoomFor(ObjectPass pass)
    {
        var spec = DesiredState.ToIngest(pass.State.Resource.Spec, pass.Cluster.Spec.Layout);
        var pictures = spec.Layout!.Ladder == LadderPolicy.None ? 1 : 2;
        return [(StrandKind.Video, (long)(pictures * spec.Live!.MaxBitrate.Value / 8 * Forecast.Horizon.TotalSeconds))];
    }

    /// <summary>Plans a broadcast and returns null, or returns what that has to wait for.</summary>
    private static Activity? Place(ObjectPass pass)
    {
        if ((pass.TooFewNodes() ?? pass.WaitToPlace()) is { } obstacle)
        {
            return obstacle;
        }

        var needed = RoomFor(pass);
        if (pass.Fit(needed) is not { } placement)
        {
            pass.LacksRoom = true;
            pass.Cluster.Archive.Evictor.WishForRoom(needed[0].Bytes);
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
            Placement = StatusWriter.Describe(placement, generation: 0, pass.LayoutKeyNow()),
        };
        return null;
    }
}
