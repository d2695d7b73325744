using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Archiving;
using Rondo.Control.Driver;
using Rondo.Control.Nodes;

namespace Rondo.Control.Objects;

/// <summary>Takes objects out of the cluster.</summary>
internal static class ObjectRemover
{
    private const int MaxRopesInMessage = 5;

    public static Removal Remove(ClusterState cluster, MediaObject resource, Departure why)
    {
        var pass = ObjectReconciler.Begin(cluster, resource, deleting: true);
        var state = pass.State;
        if (!cluster.InitialStateKnown)
        {
            return new(Done: false, StatusWriter.Unknown(resource), []);
        }

        if (state.RemovingSince is null)
        {
            if (HoldForRopes(pass) is { } held)
            {
                return new(Done: false, held.Status, held.Events, held.RequeueAfter);
            }

            Withdraw(pass);
        }

        ObjectReconciler.MarkReconciled(pass, null);
        cluster.Footprints.Set(pass.Name, new([]));
        var isForced = why == Departure.Deleted && resource.Annotation(ObjectAnnotations.DeleteNow) == "true";
        cluster.Deletions.End(cluster.Deletions.OnDisksOf(pass.Name).Where(earlier => isForced && earlier.Id != state.Id));
        var hasGrace = cluster.Spec.Deletion.KeepDeleted && !isForced;
        var done = why == Departure.Deleted && !hasGrace ? DeleteData(pass) : KeepData(pass, why);
        var leastGrace = why == Departure.Deleted && !hasGrace ? TimeSpan.Zero : cluster.Spec.Deletion.KeepFor.Value;
        var isRetired = why == Departure.Unreadable || Archival.Retire(pass, leastGrace);
        if (done is not null && isRetired && !cluster.Runs.Of(pass.Name).Any())
        {
            Forget(cluster, pass.Name);
            return new(Done: true, resource.Status ?? new(), [new("Deleted", done)]);
        }

        cluster.Removing.Add(pass.Name);
        return StillDeleting(pass);
    }

    public static void Forget(ClusterState cluster, string name)
    {
        Drop(cluster, name);
        cluster.Maps.Remove(name);
        cluster.Expected?.Remove(name);
    }

    /// <summary>Discards all of the driver's state for an object, except its entry in the map.</summary>
    public static void Drop(ClusterState cluster, string name)
    {
        Release(cluster, name);
        cluster.Objects.Remove(name);
        var affected = cluster.Ropes.Set(name, null, changed: true);
        cluster.Signal(affected);
        cluster.Unreconciled.Remove(name);
        cluster.Removing.Remove(name);
        cluster.Footprints.Remove(name);
        cluster.Uploads.Forget(name);
        cluster.UpdateClaim(name);
    }

    /// <returns>Null until the host has stored the order to delete it later; then what to tell the user.</returns>
    private static string? KeepData(ObjectPass pass, Departure why)
    {
        var cluster = pass.Cluster;
        if (why == Departure.Unreadable)
        {
            return "The object is gone with its folder. Its data is kept until it returns or is removed.";
        }

        var grace = cluster.Spec.Deletion.KeepFor;
        var state = pass.State;
        var kept = DeletionOf(pass) with
        {
            After = (pass.Now + grace.Value).UtcDateTime,
            Source = Identity.SourceOf(pass),
            Views = state.Views > 0 ? state.Views : null,
        };
        return cluster.Deletions.Order(kept) ? $"The object is gone. Its data is kept for {grace}, in case it returns." : null;
    }

    private static PendingDeletion DeletionOf(ObjectPass pass)
    {
        var state = pass.State;
        var versions = pass.Packs.Select(pack => pack.Version)
            .Union(state.Kept.Select(kept => kept.Version))
            .Union([state.Resource.Status?.Version, state.LastVersion]);
        return new() { Name = pass.Name, Id = state.Id, Versions = [.. versions.OfType<string>()] };
    }

    /// <returns>Null until the nodes that answer have deleted their packs; then what to tell the user.</returns>
    private static string? DeleteData(ObjectPass pass)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        var recorded = Versions.LabelIn(pass.Name, state.Resource.Status);
        state.NodesUsed.UnionWith(recorded?.Placement.Nodes ?? []);
        foreach (var version in pass.Packs.Select(pack => pack.Version).Append(recorded?.Id.Version).OfType<string>())
        {
            pass.MarkDeleted(version);
        }

        // A recording leaves the list of packs before its file has gone.
        bool Holds(NodeLink node) => pass.Packs.Concat(cluster.Spans.PacksOf(pass.Name)).Any(pack => pack.Node == node.Name)
            || node.Report?.Storage?.Recordings.Any(recording => recording.Label.Id.Name == pass.Name) == true;
        bool IsBehind(NodeLink node) => node.PolledAt <= state.RemovingSince || node.ReportedMap < state.WithdrawnSinceMap;
        if (cluster.Storage.Any(node => node.Answers && (IsBehind(node) || Holds(node))))
        {
            return null;
        }

        var silent = cluster.Storage
            .Where(node => !node.Ready && (!node.EverAnswered || state.NodesUsed.Contains(node.Name) || Holds(node)))
            .Select(node => node.Name)
            .ToList();
        if (silent.Count == 0)
        {
            cluster.Deletions.End(cluster.Deletions.OnDisksOf(pass.Name).Where(earlier => (earlier.Id ?? state.Id) == state.Id));
            return "The object's data is deleted.";
        }

        return cluster.Deletions.Order(DeletionOf(pass))
            ? $"The object's data is deleted. What {string.Join(", ", silent)} may have of it goes when that is back."
            : null;
    }

    private static Removal StillDeleting(ObjectPass pass)
    {
        const string Message = "Deleting.";
        var resource = pass.State.Resource;
        var status = (resource.Status ?? new()) with
        {
            Phase = ObjectPhase.Pending,
            Message = Message,
            Progress = null,
            ObservedGeneration = resource.Metadata.Generation ?? 0,
            Conditions = [Conditions.Make(pass, Conditions.Ready, holds: false, "Deleting", Message)],
        };
        return new(Done: false, Conditions.Remember(pass.State, status), []);
    }

    /// <summary>While ropes use the object it keeps playing, and is reconciled as usual.</summary>
    /// <returns>Null when none does.</returns>
    public static ObjectOutcome? HoldForRopes(ObjectPass pass)
    {
        var ropes = pass.Cluster.Ropes.UsersOf(pass.Name).FindAll(rope => !pass.Cluster.Objects[rope].Deleting);
        if (ropes.Count == 0)
        {
            return null;
        }

        var named = string.Join(", ", ropes.Order(StringComparer.Ordinal).Take(MaxRopesInMessage));
        if (ropes.Count > MaxRopesInMessage)
        {
            named += $" and {ropes.Count - MaxRopesInMessage} more";
        }

        var them = ropes.Count == 1 ? "that rope" : "those ropes";
        var message = $"{MediaObjectStatus.DeletionHeld}: it is a part of {named}. Delete or change {them} first.";
        var alreadyReported = (pass.State.Status ?? pass.State.Resource.Status)?.Message == message;
        var outcome = ObjectReconciler.Run(pass, message);
        List<ObjectEvent> events = [.. outcome.Events];
        if (!alreadyReported && outcome.Status.Message == message)
        {
            events.Add(new("DeletionHeld", message, Warning: true));
        }

        return outcome with { Events = events };
    }

    /// <summary>Begins the removal: stops all work on the object, and takes it out of the map.</summary>
    private static void Withdraw(ObjectPass pass)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        Attempts.Abandon(pass);
        foreach (var run in cluster.Runs.Of(pass.Name).Where(run => run.Id.Version != state.Resource.Status?.Version))
        {
            pass.MarkDeleted(run.Id.Version);
        }

        var mayBeWritten = state.Broadcast is not null || state.IsCold;
        state.RemovingSince = pass.Now;
        state.LastVersion = pass.NextVersion();
        state.Current = null;
        state.Move = null;
        Release(cluster, pass.Name);
        cluster.Maps.Remove(pass.Name);

        // A node whose map still has it would begin a recording again with the sender's next chunk, or a recall with a viewer's.
        state.WithdrawnSinceMap = mayBeWritten && cluster.Maps.HasChanges ? cluster.Maps.NextNumber : 0;
    }

    /// <summary>Gives up the object's permits and drops its orders to build anything.</summary>
    public static void Release(ClusterState cluster, string name)
    {
        cluster.Ingests.Release(name);
        cluster.Finishes.Release(name);
        cluster.Repairs.Release(name);
        cluster.Moves.Release(name);
        cluster.Previews.Release(name);
        cluster.Archive.Writes.Release(name);
        cluster.Archive.SpecWrites.Release(name);
        cluster.Archive.Calls.Forget(name);
        cluster.Webhook.Forget(name);
        cluster.AwaitingMap.Remove(name);
        cluster.Runs.ToStart.RemoveAll(order => order.Id.Name == name);
        foreach (var node in cluster.Storage)
        {
            node.Rebuilds.Remove(name);
        }
    }
}
