using Rondo.Api.Objects;
using Rondo.Control.Nodes;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Decides when a broadcast that has begun is over, settles its length, and makes it the object's version.</summary>
internal static class BroadcastEnding
{
    /// <summary>Every node keeps the list of a broadcast's chunks in memory, so it cannot go on for ever.</summary>
    private static readonly TimeSpan Longest = TimeSpan.FromHours(48);

    /// <summary>Someone who stops the sender and ends the broadcast at once must not lose what is still on its way.</summary>
    private static readonly TimeSpan LastChunk = TimeSpan.FromSeconds(2);

    /// <summary>How long nodes get to seal a broadcast, and viewers to finish one that is not kept.</summary>
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(30);

    /// <summary>A node that counts as lost is still given this long, if the recording would be cut short without it.</summary>
    private static readonly TimeSpan WaitForOnlyCopy = TimeSpan.FromDays(1);

    public static Activity? Follow(ObjectPass pass, BroadcastStatus broadcast)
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
            return new(Broadcasts.Live, broadcast.IsSending ? "It is live." : "Its sender is away. It goes on if that returns.");
        }

        state.EndingSince ??= (pass.Cluster.Maps.NextNumber, pass.Now);
        return broadcast.Chunks is null ? Count(pass, broadcast) : Conclude(pass, broadcast);
    }

    /// <summary>A node that control cannot hear may be taking further steps, so it is waited for until it counts as lost.</summary>
    private static bool IsAllHeard(List<NodeLink> nodes) => nodes.TrueForAll(node => node.Answers || node.Presence == Presence.Lost);

    /// <summary>Whether a node that is away had much more of it than the others have. One step may only have been on its way.</summary>
    private static bool IsLongerElsewhere(ObjectPass pass, BroadcastStatus broadcast, long heardMs) =>
        broadcast.Duration!.Value.Value - TimeSpan.FromMilliseconds(heardMs) > 2 * pass.Desired.ChunkDuration
        && !Broadcasts.NodesOf(pass, broadcast).TrueForAll(node => node.Answers)
        && pass.Now - pass.State.EndingSince!.Value.At < WaitForOnlyCopy;

    /// <summary>Null while it is to go on.</summary>
    private static string? WhyEnd(ObjectPass pass, BroadcastStatus broadcast)
    {
        var resource = pass.State.Resource;
        var reports = Broadcasts.ReportsOf(pass, broadcast).FindAll(report => report.Steps > 0);
        var isAbandoned = reports.Count > 0 && reports.TrueForAll(report => report.IsStale)
            && IsAllHeard(Broadcasts.NodesOf(pass, broadcast));
        return pass.Now - pass.State.EndAskedAt >= LastChunk ? "It was ended."
            : resource.Spec.Live is null || broadcast.Fingerprint != Broadcasts.FingerprintOf(pass) ? "Its spec asks for something else."
            : isAbandoned ? "Its sender has not returned within live.reconnectFor."
            : broadcast.Duration!.Value.Value >= Longest ? $"It has lasted for {Longest.TotalHours} hours, which is the most."
            : null;
    }

    /// <summary>Settles where it ends, once no node takes further steps and one that has them all has been heard.</summary>
    private static Activity Count(ObjectPass pass, BroadcastStatus broadcast)
    {
        var nodes = Broadcasts.NodesOf(pass, broadcast);
        var ahead = Broadcasts.ReportsOf(pass, broadcast).MaxBy(report => report.Steps);
        var haveStopped = nodes.TrueForAll(node => !node.Answers || node.ReportedMap >= pass.State.EndingSince!.Value.Map);
        var isAllHeard = IsAllHeard(nodes) && !IsLongerElsewhere(pass, broadcast, ahead?.DurationMs ?? 0);

        // One that has long had no step may only be cut off from the receiver.
        var hasTheLast = ahead is { IsStale: false } && ahead.DurationMs >= broadcast.Duration!.Value.Value.TotalMilliseconds;
        if (haveStopped && ahead?.Steps > 0 && (isAllHeard || hasTheLast))
        {
            pass.State.Broadcast = broadcast with { Chunks = ahead.Steps };
        }
        else if (haveStopped && isAllHeard)
        {
            pass.Events.Add(new("DataLost", "No storage node has the recording.", Warning: true));
            pass.State.Broadcast = null;
        }

        return new(Broadcasts.Live, $"It is ending. {pass.WaitFor(nodes.Select(node => node.Name))?.Message}".TrimEnd());
    }

    private static Activity? Conclude(ObjectPass pass, BroadcastStatus broadcast)
    {
        var state = pass.State;
        var health = pass.HealthOf(Broadcasts.LabelOf(pass, broadcast));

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
        return new(Broadcasts.Live, $"It has ended. {pass.WaitFor(broadcast.Placement.Nodes)?.Message ?? held}".TrimEnd());
    }
}
