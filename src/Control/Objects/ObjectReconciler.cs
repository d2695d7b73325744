using Rondo.Api.Objects;
using Rondo.Control.Archiving;
using Rondo.Control.Driver;
using Rondo.Control.Webhooks;
using Rondo.Core.Planning;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Takes one object a step toward its spec.</summary>
internal static class ObjectReconciler
{
    public static ObjectOutcome Reconcile(ClusterState cluster, MediaObject resource)
    {
        var isOrderedDeleted = resource.Annotation(ObjectAnnotations.DeleteOrdered) is not null;
        var pass = Begin(cluster, resource, isOrderedDeleted);
        return isOrderedDeleted && cluster.InitialStateKnown
            ? ObjectRemover.HoldForRopes(pass) ?? new(StatusWriter.Unknown(resource), null, []) { MayDelete = true }
            : Run(pass);
    }

    /// <summary>Records the resource in the driver's state, and starts a pass over it.</summary>
    public static ObjectPass Begin(ClusterState cluster, MediaObject resource, bool deleting)
    {
        var name = resource.Metadata.Name;
        var state = cluster.Objects.GetValueOrDefault(name);
        if (state is not null && WasRecreated(state, resource, deleting))
        {
            ObjectRemover.Drop(cluster, name);
            state = null;
        }

        if (state is null)
        {
            state = new(resource) { FirstSeen = cluster.Now };
            cluster.Objects[name] = state;
        }

        var affected = cluster.Ropes.Set(name, state.Rope, changed: state.Deleting != deleting);
        cluster.Signal(affected);
        state.Resource = resource;
        state.Deleting = deleting;
        var pass = new ObjectPass(cluster, state);
        Identity.Settle(pass);
        if (!deleting)
        {
            // Until the identity is stored with the object, the deletion is its only record.
            var pending = cluster.Deletions.OnDisksOf(name);
            cluster.Deletions.End(pending.Where(former => former.Id is null || former.Id == resource.RecordedId()));
        }

        cluster.UpdateClaim(name);
        return pass;
    }

    /// <param name="note">Replaces the status's message.</param>
    public static ObjectOutcome Run(ObjectPass pass, string? note = null)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        if (!cluster.InitialStateKnown || !RopeCheck.CanRun(pass))
        {
            return new(StatusWriter.Unknown(state.Resource), null, []);
        }

        var entry = EntryOf(pass);
        var heldEdit = RopeCheck.FollowSpec(pass);
        var isRope = state is { Resource.Spec.Rope: not null, Rope: not null };
        var status = isRope ? RopeCheck.Reconcile(pass, entry) : ReconcileStored(pass, entry);
        status = heldEdit is var (phase, why) ? StatusWriter.WithHeldEdit(pass, status, phase, why) : status;
        KeptVersions.Expire(pass);
        cluster.Uploads.Note(pass);
        status = status with
        {
            Id = state.Id,
            Rope = state.RopeHasPlayed ? state.Rope : null,
            KeptVersions = state.Kept.Count > 0 ? [.. state.Kept] : null,
            Message = note ?? status.Message,
            Title = state.Resource.DisplayName(),
            Views = state.Views > 0 ? state.Views : null,
            HasPreviews = entry.HasPreviews ? true : null,
        };
        status = status with { Notice = Notices.Drive(pass, status) };
        entry.Title = status.Title;
        entry.ResourceJson = PublicResource.ToJson(state.Resource, status);
        cluster.Maps.Set(entry);
        MarkReconciled(pass, status);
        return Conditions.Outcome(pass, status);
    }

    /// <summary>Records that the object has been reconciled, and signals the ropes that use it if it changed for them.</summary>
    public static void MarkReconciled(ObjectPass pass, MediaObjectStatus? status)
    {
        var cluster = pass.Cluster;
        var state = pass.State;
        state.Reconciled = true;
        cluster.Expected?.Remove(pass.Name);
        cluster.Unreconciled.Remove(pass.Name);
        var asPart = new PartState(
            state.Summary?.Version,
            Plays: Conditions.IsTrue(status, Conditions.Ready),
            Whole: Conditions.IsTrue(status, Conditions.Whole),
            Complete: Conditions.IsTrue(status, Conditions.Complete));
        if (state.AsPart != asPart)
        {
            state.AsPart = asPart;
            cluster.Signal(cluster.Ropes.UsersOf(pass.Name));
        }
    }

    /// <summary>What the map says of an object, as far as its spec decides that.</summary>
    private static ObjectEntry EntryOf(ObjectPass pass)
    {
        var spec = pass.State.Resource.Spec;
        var entry = new ObjectEntry
        {
            Name = pass.Name,
            Id = pass.State.Id,
            OnTimeFraction = spec.PromisedOnTime,
            Collection = CollectionPaths.Plain(spec.Collection),
        };
        if (spec.Visibility is { } visibility)
        {
            entry.IsPublic = visibility == Visibility.Public;
        }

        return entry;
    }

    /// <summary>Whether the resource is a new object with the name of one that was deleted.</summary>
    private static bool WasRecreated(ObjectState state, MediaObject resource, bool deleting) =>
        state.Resource.Metadata.Uid != resource.Metadata.Uid || (state.RemovingSince is not null && !deleting);

    private static MediaObjectStatus ReconcileStored(ObjectPass pass, ObjectEntry entry)
    {
        if (!pass.State.Reconciled)
        {
            Versions.Recover(pass);
            Attempts.Recover(pass);
        }

        if (pass.State.BegunRope is not null)
        {
            // The object was a rope until now.
            pass.State.BegunRope = null;
            pass.State.Published = false;
            pass.State.EverPublished = false;
        }

        var found = Drive(pass);
        if (pass.State.Rope is not null && (pass.State.Current is not null || !pass.State.RopeHasPlayed))
        {
            RopeCheck.Become(pass, null);
        }

        entry.Current = pass.State.Current;
        entry.Live = Broadcasts.RecordOf(pass);
        entry.IsCold = pass.State.IsCold;
        entry.Trim = pass.State.Summary?.Trim is { } trim ? new Trim(trim.Start.Value, trim.End.Value).ToRecord() : null;
        entry.HasPreviews = PreviewJobs.Drive(pass, found.Health) || (entry.IsCold && HasArchivedPreviews(pass));
        var retired = Cleanup.Sweep(pass, found.Health, isInBucket: found is { IsCold: true, Lost: false });
        entry.Retired.Add(retired);
        entry.LackingNodes.Add(entry.IsCold ? [] : found.Health?.Missing ?? []);
        pass.Cluster.Footprints.Set(pass.Name, FootprintOf(pass, found));

        var status = StatusWriter.Write(pass, found with { HasPreviews = entry.HasPreviews });
        ReportHealth(pass, status);
        return status;
    }

    private static Findings Drive(ObjectPass pass)
    {
        var state = pass.State;
        Versions.Advance(pass);
        Attempts.Follow(pass);
        var adopting = (state.Broadcast is null ? Adoption.Drive(pass) : null) ?? Broadcasts.Drive(pass);
        if (state.Current is not { } current)
        {
            var firstIngest = adopting ?? Ingestion.Drive(pass);
            if (adopting is null || state.Broadcast is not null)
            {
                SpecArchival.Drive(pass);
            }

            return new(Health: null, Lost: false, Outdated: true, firstIngest, Repair: null, Restripe: null);
        }

        var health = pass.HealthOf(current);
        Versions.FetchSummary(pass, health);
        var notArchived = Archival.Drive(pass, health);
        ColdTitle.Drive(pass, health, isArchived: notArchived is null);
        var specTrouble = SpecArchival.Drive(pass);
        var archiveTrouble = notArchived ?? Archival.WhyUnreadable(pass) ?? specTrouble;
        if (state.IsCold)
        {
            return DriveCold(pass, isArchived: notArchived is null, adopting) with { NotArchived = archiveTrouble };
        }

        var repair = Repair.Drive(pass, health);
        var lost = health.Lost || Repair.IsHopeless(pass, health);
        var needsIngest = lost || pass.IsOutdated || health.Stranded;
        var ingest = adopting ?? (needsIngest ? Ingestion.Drive(pass) : null);
        var restripe = Restripe.Drive(pass, health, paused: lost || repair is not null || state.Attempt is { IsFinishing: false });
        if (state.Current != current)
        {
            health = pass.HealthOf(state.Current);
        }

        Publication.Check(pass, prepared: state.IsSummarised && !health.Whole.Intersect(health.NotServing).Any());
        return new(health, lost, pass.IsOutdated, ingest, repair, restripe)
        {
            NotArchived = archiveTrouble,
            Finishing = Finish(pass, health, needsIngest),
        };
    }

    /// <summary>The bucket stands in for every copy, so there is nothing to repair or restripe.</summary>
    private static Findings DriveCold(ObjectPass pass, bool isArchived, Activity? adopting)
    {
        var state = pass.State;
        var health = pass.HealthOf(state.Current!);
        pass.Cluster.Repairs.Release(pass.Name);
        pass.Cluster.Moves.Release(pass.Name);
        var lost = !isArchived && !health.Complete;
        var awaitsRecall = isArchived && !health.Complete && ColdTitle.IsNeededForSubtitles(pass);
        var needsIngest = lost || (pass.IsOutdated && !awaitsRecall);
        var ingest = adopting ?? (needsIngest ? Ingestion.Drive(pass) : null);
        ingest ??= awaitsRecall ? new("Recalling", "Recalling it from the archive, to edit it.") : null;
        Publication.Check(pass, prepared: state.IsSummarised);
        return new(health, lost, pass.IsOutdated, ingest, Repair: null, Restripe: null)
        {
            IsCold = true,
            Finishing = Finish(pass, health, needsIngest),
        };
    }

    /// <summary>An object is either ingested or finished, so it gives up its turn at the other.</summary>
    private static Activity? Finish(ObjectPass pass, PackHealth health, bool needsIngest)
    {
        (needsIngest ? pass.Cluster.Finishes : pass.Cluster.Ingests).Release(pass.Name);
        return needsIngest ? null : Finishing.Drive(pass, health);
    }

    private static bool HasArchivedPreviews(ObjectPass pass) =>
        pass.Cluster.Archive.Catalog.Find(pass.State.Current!.Id)?.Inspection?.HasPreviews
        ?? (pass.State.Status ?? pass.State.Resource.Status)?.HasPreviews == true;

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
        // A node with obsolete packs is needed until they are deleted, but only while it answers, so that a dead node can be removed.
        // Until the object has a version, no pack is known to be obsolete.
        var state = pass.State;
        var nodes = pass.Packs
            .Where(pack => pass.Cluster.Node(pack.Node)?.Answers == true || (state.Current is null && !pass.IsDeleted(pack.Version)))
            .Select(pack => pack.Node)
            .ToHashSet();
        nodes.UnionWith(NodesOf(found.IsCold ? null : state.Current));
        nodes.UnionWith(NodesOf(state.Move));
        nodes.UnionWith(state.Attempt?.Nodes ?? []);
        nodes.UnionWith(state.Broadcast?.Placement.Nodes ?? []);

        var isLeaving = NodesOf(state.Current).Any(node => pass.Cluster.Node(node) is not { Member.Draining: false });
        var mending = found.Repair ?? (Restripe.IsUnderWay(found.Restripe) ? found.Restripe : null);
        var degraded = found.IsWhole == false;
        var bytes = state.Summary?.Bytes ?? 0;
        return new(
            [.. nodes],
            degraded,
            Moving: state.Move is not null,
            DrainHeld: isLeaving && found.Restripe?.Reason == Restripe.Held ? found.Restripe.Message : KeptVersions.WhyDrainIsHeld(pass))
        {
            Bytes = bytes,
            Shares = (found.IsCold ? null : state.Move ?? state.Current)?.Placement.ToPlacement().BytesByNode(state.Summary?.Sizes ?? [])
                ?? [],
            BytesToHeal = degraded && mending is not null ? (long)(bytes * (1 - (mending.Progress ?? 0))) : 0,
            LacksRoom = pass.LacksRoom,
            SharedHost = state.Current is { } current && !found.IsCold ? pass.Sites.HostSharedIn(current.Placement.ToPlacement()) : null,
        };

        static IEnumerable<string> NodesOf(PackLabel? label) => label?.Placement.Nodes ?? [];
    }
}
