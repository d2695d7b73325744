using Rondo.Api.Objects;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Decides which stored version is an object's current one. It only ever moves to newer ones.</summary>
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
        var ahead = Stored(pass).FirstOrDefault(health => health.Complete && IsAfter(health.Label, recorded))?.Label;
        Switch(pass, ahead ?? recorded);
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

    /// <summary>Moves to a newer version that was made from the spec: one just ingested, or one found on the nodes.</summary>
    public static void Advance(ObjectPass pass)
    {
        var state = pass.State;
        var candidates = Stored(pass, label =>
            pass.Desired.IsMetBy(label.Fingerprint) && VersionIds.IsNewer(label.Id.Version, state.Current?.Id.Version)).ToList();
        var chosen = candidates.Find(health => health.Complete)
            ?? candidates.Find(health => health.Label.Id.Version != state.Attempt?.Id.Version && health.Readable && !health.Lost);
        if (chosen is null)
        {
            return;
        }

        var version = chosen.Label.Id.Version;
        Switch(pass, chosen.Label);
        state.Published = false;
        state.Failure = null;
        state.RepairStalled = null;
        state.Ingested = version == state.Attempt?.Id.Version;
        state.Tiering.IsEvicting = false;

        // A new title has had no time to be watched, and should outlast those that nobody wants.
        state.Tiering.AddDemand(state.Ingested ? 1 : 0, pass.Now);
        state.ChosenFor = state.Ingested ? state.Attempt!.LayoutKey : null;
        pass.Events.Add(state.Ingested
            ? new("Ingested", $"Version {version} is stored on {string.Join(", ", chosen.Placement.Nodes)}.")
            : new("Adopted", $"Version {version} was found on the storage nodes, so nothing is ingested."));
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
        if (pass.State.IsSummarised)
        {
            return;
        }

        List<string> holders = [.. health.Whole, .. health.Damaged];
        if (holders.Count > 0)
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
            ? new()
            {
                Id = new() { Name = name, Version = version },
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
            }
            : null;

    private static bool IsAfter(PackLabel label, PackLabel other) =>
        VersionIds.IsNewer(label.Id.Version, other.Id.Version)
            || (label.Id.Equals(other.Id) && label.Generation > other.Generation);
}
