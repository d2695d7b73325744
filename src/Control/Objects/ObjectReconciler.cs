using Rondo.Api.Objects;
using Rondo.Control.Driver;
using Rondo.Control.Maps;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Takes one object a step toward its spec.</summary>
internal static class ObjectReconciler
{
    public static ObjectOutcome Reconcile(ClusterState cluster, MediaObject resource) =>
        Run(Begin(cluster, resource, deleting: false));

    public static ObjectPass Begin(ClusterState cluster, MediaObject resource, bool deleting)
    {
        var name = resource.Metadata.Name;
        if (cluster.Objects.TryGetValue(name, out var state)
            && (state.Resource.Metadata.Uid != resource.Metadata.Uid || (state.RemovingSince is not null && !deleting)))
        {
            ObjectRemover.Drop(cluster, name);
            state = null;
        }

        state ??= cluster.Objects[name] = new(resource);
        cluster.Ropes.Set(name, resource.Spec.Rope, state.Deleting != deleting).ForEach(cluster.Signal);
        state.Resource = resource;
        state.Deleting = deleting;
        cluster.UpdateClaim(name);
        return new(cluster, state);
    }

    /// <param name="note">Replaces the status's message.</param>
    public static ObjectOutcome Run(ObjectPass pass, string? note = null)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        if (!cluster.Surveyed || !RopeCheck.CanRun(pass))
        {
            return new(StatusWriter.Unknown(state.Resource), null, []);
        }

        var entry = new ObjectEntry { Name = pass.Name, OnTimeFraction = pass.State.Resource.Spec.PromisedOnTime };
        var status = state.Resource.Spec.Rope is null ? ReconcileStored(pass, entry) : RopeCheck.Reconcile(pass, entry);
        status = status with { Message = note ?? status.Message };
        entry.ResourceJson = PublicResource.ToJson(state.Resource, status);
        cluster.Maps.Set(entry);
        MarkReviewed(pass, status);
        return Conditions.Outcome(pass, status);
    }

    public static void MarkReviewed(ObjectPass pass, MediaObjectStatus? status)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        state.Reviewed = true;
        cluster.Expected?.Remove(pass.Name);
        cluster.Unreviewed.Remove(pass.Name);
        var asPart =
            (state.Summary?.Version, Conditions.IsTrue(status, Conditions.Ready), Conditions.IsTrue(status, Conditions.Whole));
        if (state.AsPart != asPart)
        {
            state.AsPart = asPart;
            cluster.Ropes.UsersOf(pass.Name).ForEach(cluster.Signal);
        }
    }

    private static MediaObjectStatus ReconcileStored(ObjectPass pass, ObjectEntry entry)
    {
        if (!pass.State.Reviewed)
        {
            Versions.Recover(pass);
            Ingestion.Recover(pass);
        }

        if (pass.State.RopeGeneration is not null)
        {
            pass.State.RopeGeneration = null;
            pass.State.Published = false;
            pass.State.EverPublished = false;
        }

        var found = Drive(pass);
        entry.Current = pass.State.Current;
        entry.Retired.Add(Cleanup.Sweep(pass, found.Health));
        entry.LackingNodes.Add(found.Health?.Missing ?? []);
        pass.Cluster.Footprints.Set(pass.Name, FootprintOf(pass, found));

        var status = StatusWriter.Write(pass, found);
        ReportHealth(pass, status);
        return status;
    }

    private static Findings Drive(ObjectPass pass)
    {
        var state = pass.State;
        Versions.Advance(pass);
        Ingestion.Follow(pass);
        if (state.Current is not { } current)
        {
            return new(null, Lost: false, Outdated: true, Ingestion.Drive(pass, needed: true), null, null);
        }

        var health = pass.HealthOf(current);
        Versions.FetchSummary(pass, health);
        var repair = Repair.Drive(pass, health);
        var lost = health.Lost || Repair.IsHopeless(pass);
        var outdated = current.Fingerprint != pass.Desired.Fingerprint;
        var ingest = Ingestion.Drive(pass, needed: lost || outdated);
        var restripe = Restripe.Drive(pass, health, paused: lost || repair is not null || state.Attempt is not null);
        if (state.Current != current)
        {
            health = pass.HealthOf(state.Current);
        }

        Publication.Check(pass, prepared: state.IsSummarised && pass.WaitFor(health.Whole) is null);
        return new(health, lost, outdated, ingest, repair, restripe);
    }

    private static void ReportHealth(ObjectPass pass, MediaObjectStatus status)
    {
        var before = pass.State.Status ?? pass.State.Resource.Status;
        var was = Conditions.Find(before, Conditions.Whole);
        var now = Conditions.Find(status, Conditions.Whole)!;
        var sameVersion = before?.Version is not null && before.Version == status.Version;
        if (sameVersion && was is not null && was.Status != now.Status)
        {
            pass.Events.Add(now.Status == "True" ? new("Healed", now.Message) : new("Degraded", now.Message, Warning: true));
        }
        else if (now.Reason == "DataLost" && was?.Reason != now.Reason)
        {
            pass.Events.Add(new(now.Reason, now.Message, Warning: true));
        }

        if (Conditions.Find(status, Conditions.UpToDate) is { Reason: Restripe.Held } held
            && Conditions.Find(before, Conditions.UpToDate)?.Reason != held.Reason)
        {
            pass.Events.Add(new(held.Reason, held.Message, Warning: true));
        }
    }

    private static Footprint FootprintOf(ObjectPass pass, Findings found)
    {
        // Old packs count while their node answers: it is kept until they are deleted, but a dead one is let go.
        var state = pass.State;
        var nodes = pass.Packs.Select(pack => pack.Node).Where(node => pass.Cluster.Node(node)?.Answers == true)
            .Union(NodesOf(state.Current)).Union(NodesOf(state.Move)).Union(state.Attempt?.Nodes ?? []);
        var stuck = found is { Health: { } health, Restripe.Reason: Restripe.Held } && Restripe.MustLeave(pass, health.Placement);
        return new([.. nodes], found.Health?.Complete == false, state.Move is not null, stuck ? found.Restripe!.Message : null);

        static IEnumerable<string> NodesOf(PackLabel? label) => label?.Placement.Nodes ?? [];
    }
}
