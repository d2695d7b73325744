using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Decides which stored version is an object's current one. It moves only to newer ones, or back to a kept one.</summary>
internal static class Versions
{
    private static readonly TimeSpan SummaryRecheck = TimeSpan.FromSeconds(2);

    /// <summary>Restores the object's state from its stored status, after the driver has restarted.</summary>
    public static void Recover(ObjectPass pass)
    {
        var state = pass.State;
        if (state.Resource.Status is not { } status)
        {
            return;
        }

        state.Failure = status.Failure;
        state.FailedGeneration = status.ObservedGeneration;
        if (LabelIn(pass.Name, status) is not { } recorded || pass.IsDeleted(recorded.Id.Version))
        {
            return;
        }

        // The previous driver may have switched to a newer label and stopped before the status was stored.
        var ahead = Stored(pass, label => IsAfter(label, recorded) && !IsListedAsKept(state, label))
            .FirstOrDefault(health => health.Complete)?.Label;
        Switch(pass, recorded);
        state.MadeFrom = status.MadeFrom ?? pass.Desired.Content.Recognise(recorded.Fingerprint);
        if (ahead?.Id.Equals(recorded.Id) == true)
        {
            Switch(pass, ahead);
        }
        else if (ahead?.Fingerprint == recorded.Fingerprint)
        {
            Replace(pass, ahead, SuccessorOf(state));
        }
        else if (ahead is not null)
        {
            Replace(pass, ahead, pass.Desired.Content.Recognise(ahead.Fingerprint));
        }

        state.ChosenFor = status.Placement!.ChosenFor;
        if (status.Tier is StorageTier.Archive or StorageTier.Recalling)
        {
            state.Tiering.ColdVersion = recorded.Id.Version;
            state.Tiering.DroppedAt = pass.Now;
        }

        state.EverPublished = Conditions.IsTrue(status, Conditions.Ready);
        if (state.Current!.Id.Equals(recorded.Id))
        {
            state.Summary = TitleSummary.From(status);
            state.Published = state.EverPublished && status.Conditions.All(condition => condition.Reason != Publication.Reason);
        }
    }

    /// <summary>Moves to a version that was made from the spec: one just ingested, one found on the nodes, or a kept one.</summary>
    public static void Advance(ObjectPass pass)
    {
        var state = pass.State;
        if (state.Current?.Fingerprint == pass.Desired.Fingerprint && pass.IsOutdated)
        {
            // A file that was gone when its version was adopted has come back.
            state.MadeFrom = pass.Desired.Content.MadeFrom;
        }
        else if (pass.IsOutdated && state.MadeFrom is { } before && pass.Desired.Content.HasLostFileOf(before.Fingerprint))
        {
            state.MadeFrom = pass.Desired.Content.StandIn(before);
        }

        if (FindFinished(pass) is { } finished)
        {
            TakeFinished(pass, finished);
            return;
        }

        if ((FindKept(pass) ?? FindNewer(pass)) is not var (chosen, madeFrom))
        {
            return;
        }

        var version = chosen.Label.Id.Version;
        Replace(pass, chosen.Label, madeFrom);
        state.Ingested = version == state.Attempt?.Id.Version;

        // A new title has had no time to be watched, and should outlast those that nobody wants.
        state.Tiering.AddDemand(state.Ingested ? 1 : 0, pass.Now);
        state.ChosenFor = state.Ingested ? state.Attempt!.LayoutKey : null;
        pass.Events.Add(state.Ingested
            ? new("Ingested", $"Version {version} is stored on {string.Join(", ", chosen.Placement.Nodes)}.")
            : new("Adopted", $"Version {version} was found on the storage nodes, so nothing is ingested."));
    }

    /// <summary>Has another version play.</summary>
    public static void Replace(ObjectPass pass, PackLabel label, MadeFromStatus madeFrom)
    {
        var state = pass.State;
        KeptVersions.KeepReplaced(pass, successor: label.Id.Version);
        Switch(pass, label);
        state.MadeFrom = madeFrom;
        state.Published = false;
        state.Failure = null;
        state.RepairStalled = null;
        state.Tiering.IsEvicting = false;
    }

    public static void Switch(ObjectPass pass, PackLabel label)
    {
        var state = pass.State;
        state.Current = label;
        state.Move = null;
        state.RebuildsOrderedAt = default;
        state.CurrentSinceMap = pass.Cluster.Maps.NextNumber;
        state.CurrentSince = pass.Now;
        state.Ordinal = label.Placement.Rotation;
        pass.Cluster.NextOrdinal = Math.Max(pass.Cluster.NextOrdinal, label.Placement.Rotation + 1);
        state.NodesUsed.UnionWith(label.Placement.Nodes);
    }

    /// <summary>Asks a node for the title, once for each version.</summary>
    public static void FetchSummary(ObjectPass pass, PackHealth health)
    {
        var isKnown = pass.State.Summary?.Version == health.Label.Id.Version;
        List<string> holders = [.. health.Whole, .. health.Damaged];
        if (!isKnown && holders.Count > 0)
        {
            var holder = holders[pass.Cluster.Options.Random.Next(holders.Count)];
            pass.Cluster.Node(holder)!.TitlesWanted.Add(health.Label.Id);
            pass.Requeue(SummaryRecheck);
        }
    }

    /// <summary>The labels on the nodes that are not being deleted, newest first.</summary>
    public static IEnumerable<PackHealth> Stored(ObjectPass pass, Func<PackLabel, bool>? filter = null) => pass.Packs
        .Select(pack => pack.Label)
        .Where(label => filter?.Invoke(label) != false && !pass.IsDeleted(label.Id.Version))
        .Distinct()
        .OrderByDescending(label => label.Id.Version, StringComparer.Ordinal)
        .ThenByDescending(label => label.Generation)
        .Select(pass.HealthOf);

    /// <summary>The label that a status records; null when it records none.</summary>
    public static PackLabel? LabelIn(string name, MediaObjectStatus? status) =>
        status is { Version: { } version, Fingerprint: { } fingerprint, Placement: { Nodes.Count: > 0 } placement }
            ? LabelOf(new(name, version), fingerprint, placement)
            : null;

    public static PackLabel LabelOf(ObjectVersion id, string fingerprint, PlacementStatus placement) => new()
    {
        Id = id.ToRecord(),
        Fingerprint = fingerprint,
        Generation = placement.Generation,
        Placement = new()
        {
            Nodes = { placement.Nodes },
            StripeFactor = placement.StripeFactor,
            Stagger = placement.Stagger,
            Copies = placement.Copies,
            Domains = { placement.Domains ?? [] },
            Rotation = placement.Rotation,
        },
    };

    private static MadeFromStatus SuccessorOf(ObjectState state) =>
        state.MadeFrom! with { FirstVersion = state.MadeFrom.FirstVersion ?? state.Current!.Id.Version };

    /// <summary>The version that the object's finishing has stored.</summary>
    private static PackHealth? FindFinished(ObjectPass pass) =>
        pass.State is { Attempt: { IsFinishing: true } attempt, Current: { } current } && !pass.IsOutdated
            ? Stored(pass, label => label.Id.Version == attempt.Id.Version && label.Fingerprint == current.Fingerprint)
                .FirstOrDefault(health => health.Complete && !health.Label.Id.Equals(current.Id))
            : null;

    /// <summary>Its summary is fetched first, so that the status of an object that plays never lacks its length and strands.</summary>
    private static void TakeFinished(ObjectPass pass, PackHealth finished)
    {
        var state = pass.State;
        if (state.Attempt!.Summary is not { } summary)
        {
            FetchSummary(pass, finished);
            return;
        }

        Replace(pass, finished.Label, SuccessorOf(state));
        state.Summary = summary;
        pass.Events.Add(new("Finished", $"Version {summary.Version} has every rendition and check."));
    }

    private static (PackHealth Health, MadeFromStatus MadeFrom)? FindKept(ObjectPass pass) =>
        KeptVersions.Wanted(pass) is { } kept
        && Stored(pass, label => label.Id.Version == kept.Version).FirstOrDefault(health => health.Readable && !health.Lost) is { } found
            ? (found, pass.Desired.Content.StandIn(kept.MadeFrom))
            : null;

    /// <summary>An object with no version takes one that lacks only the right subtitles, too, since its source may be gone.</summary>
    private static (PackHealth Health, MadeFromStatus MadeFrom)? FindNewer(ObjectPass pass)
    {
        var state = pass.State;
        var content = pass.Desired.Content;
        var candidates = Stored(pass, label => VersionIds.IsNewer(label.Id.Version, state.Current?.Id.Version))
            .Where(health => !IsListedAsKept(state, health.Label) && health.Label.Id.Version != state.Broadcast?.Version)
            .Where(health => state.Current is null || health.Label.Fingerprint == content.Fingerprint)
            .Where(health => health.Complete || (health.Label.Id.Version != state.Attempt?.Id.Version && health.Readable && !health.Lost))
            .Select(health => (Health: health, MadeFrom: content.Recognise(health.Label.Fingerprint)))
            .Where(found => content.HasMediaOf(found.MadeFrom.Fingerprint))
            .OrderBy(found => (found.MadeFrom.Fingerprint != content.Fingerprint, !found.Health.Complete))
            .ToList();
        return candidates.Count > 0 ? candidates[0] : null;
    }

    private static bool IsListedAsKept(ObjectState state, PackLabel label) => state.Kept.Exists(kept => kept.Version == label.Id.Version);

    private static bool IsAfter(PackLabel label, PackLabel other) =>
        VersionIds.IsNewer(label.Id.Version, other.Id.Version)
            || (label.Id.Equals(other.Id) && label.Generation > other.Generation);
}
