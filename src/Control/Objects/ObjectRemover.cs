using Rondo.Api.Objects;
using Rondo.Control.Driver;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Takes objects out of the cluster.</summary>
internal static class ObjectRemover
{
    public static Removal Remove(ClusterState cluster, MediaObject resource)
    {
        var pass = ObjectReconciler.Begin(cluster, resource, deleting: true);
        var state = pass.State;
        if (!cluster.Surveyed)
        {
            return new(false, StatusWriter.Unknown(resource), []);
        }

        if (state.RemovingSince is null)
        {
            if (cluster.Ropes.UsersOf(pass.Name).FindAll(rope => !cluster.Objects[rope].Deleting) is [_, ..] ropes)
            {
                return HoldForRopes(pass, ropes);
            }

            Withdraw(pass);
        }

        foreach (var version in pass.Packs.Select(pack => pack.Version)
            .Concat(cluster.Runs.Of(pass.Name).Select(run => run.Id.Version)))
        {
            pass.MarkDeleted(version);
        }

        ObjectReconciler.MarkReviewed(pass, null);
        cluster.Footprints.Set(pass.Name, new([]));

        // A node that is away keeps its packs, and only an object that still exists remembers to delete them.
        var away = cluster.Storage
            .Where(node => !node.Answers && (!node.EverAnswered || state.Touched.Contains(node.Name) || Holds(node.Name)))
            .Select(node => node.Name).ToList();
        var unconfirmed = cluster.Storage.Where(node => node.Answers && (node.PolledAt <= state.RemovingSince || Holds(node.Name)));
        if (away.Count == 0 && !unconfirmed.Any() && !cluster.Runs.Of(pass.Name).Any())
        {
            Forget(cluster, pass.Name);
            return new(true, resource.Status ?? new(), [new("Deleted", "The object's data is deleted.")]);
        }

        cluster.Removing.Add(pass.Name);
        var message = away.Count > 0 ? $"Deleting: waiting for {string.Join(", ", away)} to answer." : "Deleting.";
        var status = (resource.Status ?? new()) with
        {
            Phase = ObjectPhase.Pending,
            Message = message,
            Progress = null,
            ObservedGeneration = resource.Metadata.Generation ?? 0,
            Conditions = [Conditions.Make(pass, Conditions.Ready, false, "Deleting", message)],
        };
        List<ObjectEvent> events = away.Count > 0 && state.Status?.Message != message
            ? [new("DeletionHeld", message, Warning: true)]
            : [];
        return new(false, Conditions.Settle(state, status), events);

        bool Holds(string node) => pass.Packs.Any(pack => pack.Node == node);
    }

    public static void Forget(ClusterState cluster, string name)
    {
        Drop(cluster, name);
        cluster.Maps.Remove(name);
        cluster.Expected?.Remove(name);
    }

    /// <summary>Lets go of all that the driver holds for an object but its entry in the map.</summary>
    public static void Drop(ClusterState cluster, string name)
    {
        Release(cluster, name);
        cluster.Objects.Remove(name);
        cluster.Ropes.Set(name, null, changed: true).ForEach(cluster.Signal);
        cluster.Unreviewed.Remove(name);
        cluster.Removing.Remove(name);
        cluster.Footprints.Remove(name);
        cluster.UpdateClaim(name);
    }

    /// <summary>The object plays on, and is looked after as before.</summary>
    private static Removal HoldForRopes(ObjectPass pass, List<string> ropes)
    {
        var named = string.Join(", ", ropes.Order(StringComparer.Ordinal).Take(5))
            + (ropes.Count > 5 ? $" and {ropes.Count - 5} more" : "");
        var them = ropes.Count == 1 ? "that rope" : "those ropes";
        var message = $"Deletion is held: it is a part of {named}. Delete or change {them} first.";
        var known = (pass.State.Status ?? pass.State.Resource.Status)?.Message == message;
        var outcome = ObjectReconciler.Run(pass, message);
        List<ObjectEvent> held = known || outcome.Status.Message != message ? [] : [new("DeletionHeld", message, Warning: true)];
        return new(false, outcome.Status, [.. outcome.Events, .. held], outcome.RequeueAfter);
    }

    private static void Withdraw(ObjectPass pass)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        Ingestion.Abandon(pass);
        PackLabel?[] labels = [state.Current, Versions.LabelIn(pass.Name, state.Resource.Status)];
        foreach (var label in labels.OfType<PackLabel>())
        {
            pass.MarkDeleted(label.Id.Version);
            state.Touched.UnionWith(label.Placement.Nodes);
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
