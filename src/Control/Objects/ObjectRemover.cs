using Rondo.Api.Objects;
using Rondo.Control.Driver;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Takes objects out of the cluster.</summary>
internal static class ObjectRemover
{
    private const int MaxRopesInMessage = 5;

    public static Removal Remove(ClusterState cluster, MediaObject resource)
    {
        var pass = ObjectReconciler.Begin(cluster, resource, deleting: true);
        var state = pass.State;
        if (!cluster.InitialStateKnown)
        {
            return new(Done: false, StatusWriter.Unknown(resource), []);
        }

        if (state.RemovingSince is null)
        {
            var ropes = cluster.Ropes.UsersOf(pass.Name).FindAll(rope => !cluster.Objects[rope].Deleting);
            if (ropes.Count > 0)
            {
                return HoldForRopes(pass, ropes);
            }

            Withdraw(pass);
        }

        var storedVersions = pass.Packs.Select(pack => pack.Version);
        var ingestingVersions = cluster.Runs.Of(pass.Name).Select(run => run.Id.Version);
        foreach (var version in storedVersions.Concat(ingestingVersions))
        {
            pass.MarkDeleted(version);
        }

        ObjectReconciler.MarkReconciled(pass, null);
        cluster.Footprints.Set(pass.Name, new([]));

        // A node that does not answer keeps its packs. The object must exist until that node is back, or nothing would delete them.
        var unreachable = cluster.Storage
            .Where(node => !node.Answers && (!node.EverAnswered || state.NodesUsed.Contains(node.Name) || Holds(node.Name)))
            .Select(node => node.Name).ToList();
        var unconfirmed = cluster.Storage.Where(node => node.Answers && (node.PolledAt <= state.RemovingSince || Holds(node.Name)));
        if (unreachable.Count == 0 && !unconfirmed.Any() && !cluster.Runs.Of(pass.Name).Any())
        {
            Forget(cluster, pass.Name);
            return new(Done: true, resource.Status ?? new(), [new("Deleted", "The object's data is deleted.")]);
        }

        cluster.Removing.Add(pass.Name);
        return StillDeleting(pass, unreachable);

        bool Holds(string node) => pass.Packs.Any(pack => pack.Node == node);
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
        cluster.UpdateClaim(name);
    }

    private static Removal StillDeleting(ObjectPass pass, List<string> silentNodes)
    {
        var resource = pass.State.Resource;
        var message = silentNodes.Count > 0 ? $"Deleting: waiting for {string.Join(", ", silentNodes)} to answer." : "Deleting.";
        var status = (resource.Status ?? new()) with
        {
            Phase = ObjectPhase.Pending,
            Message = message,
            Progress = null,
            ObservedGeneration = resource.Metadata.Generation ?? 0,
            Conditions = [Conditions.Make(pass, Conditions.Ready, holds: false, "Deleting", message)],
        };
        List<ObjectEvent> events = [];
        if (silentNodes.Count > 0 && pass.State.Status?.Message != message)
        {
            events.Add(new("DeletionHeld", message, Warning: true));
        }

        status = Conditions.Remember(pass.State, status);
        return new(Done: false, status, events);
    }

    /// <summary>While ropes use the object it keeps playing, and is reconciled as usual.</summary>
    private static Removal HoldForRopes(ObjectPass pass, List<string> ropes)
    {
        var named = string.Join(", ", ropes.Order(StringComparer.Ordinal).Take(MaxRopesInMessage));
        if (ropes.Count > MaxRopesInMessage)
        {
            named += $" and {ropes.Count - MaxRopesInMessage} more";
        }

        var them = ropes.Count == 1 ? "that rope" : "those ropes";
        var message = $"Deletion is held: it is a part of {named}. Delete or change {them} first.";
        var alreadyReported = (pass.State.Status ?? pass.State.Resource.Status)?.Message == message;
        var outcome = ObjectReconciler.Run(pass, message);
        List<ObjectEvent> events = [.. outcome.Events];
        if (!alreadyReported && outcome.Status.Message == message)
        {
            events.Add(new("DeletionHeld", message, Warning: true));
        }

        return new(Done: false, outcome.Status, events, outcome.RequeueAfter);
    }

    /// <summary>Begins the removal: stops all work on the object, takes it out of the map and orders its packs deleted.</summary>
    private static void Withdraw(ObjectPass pass)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        Ingestion.Abandon(pass);
        PackLabel?[] labels = [state.Current, Versions.LabelIn(pass.Name, state.Resource.Status)];
        foreach (var label in labels.OfType<PackLabel>())
        {
            pass.MarkDeleted(label.Id.Version);
            state.NodesUsed.UnionWith(label.Placement.Nodes);
        }

        state.RemovingSince = pass.Now;
        state.Current = null;
        state.Move = null;
        Release(cluster, pass.Name);
        cluster.Maps.Remove(pass.Name);
    }

    /// <summary>Gives up the object's permits and drops its orders to build anything.</summary>
    public static void Release(ClusterState cluster, string name)
    {
        cluster.Ingests.Release(name);
        cluster.Repairs.Release(name);
        cluster.Moves.Release(name);
        cluster.AwaitingMap.Remove(name);
        cluster.Runs.ToStart.RemoveAll(order => order.Id.Name == name);
        foreach (var node in cluster.Storage)
        {
            node.Rebuilds.Remove(name);
        }
    }
}
