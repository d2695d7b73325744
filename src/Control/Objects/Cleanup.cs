using Rondo.Control.Nodes;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Deletes an object's packs that nothing needs any more.</summary>
internal static class Cleanup
{
    /// <summary>How long streams get to move to a new placement.</summary>
    private static readonly TimeSpan GenerationLinger = TimeSpan.FromSeconds(20);

    /// <summary>How long a silent interface node or manager is assumed to be still serving old versions.</summary>
    private static readonly TimeSpan ViewerTimeout = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan ViewerRecheck = TimeSpan.FromSeconds(1);

    /// <summary>Deletes what can be deleted, and returns the replaced versions that viewers may still be playing.</summary>
    /// <param name="isInBucket">Whether the current version is cold and whole there, so that it needs no pack to play.</param>
    public static List<PackLabel> Sweep(ObjectPass pass, PackHealth? current, bool isInBucket)
    {
        var state = pass.State;
        List<PackLabel> retired = [];
        var spare = pass.Packs.Where(pack =>
            pack.Version != state.Attempt?.Id.Version
            && pack.Version != state.Broadcast?.Version
            && !IsShelved(pass, pack.Version)
            && !pack.Label.Equals(state.Current)
            && !pack.Label.Equals(state.Move)
            && current?.Counts(pack) != true);
        foreach (var packs in spare.GroupBy(pack => pack.Version))
        {
            var version = packs.Key;
            if (version == state.Current?.Id.Version)
            {
                SweepGenerations(pass, current!, packs);
            }
            else if (pass.IsDeleted(version) || packs.All(pack => pack.State == PackSummary.Types.State.Writing))
            {
                pass.MarkDeleted(version);
            }
            else if (current is not null)
            {
                var mayDelete = MayDelete(pass, current, isInBucket);
                var label = Retire(pass, version, mayDelete);
                if (label is not null && (!VersionIds.IsNewer(version, current.Label.Id.Version) || KeptVersions.IsKept(pass, version)))
                {
                    retired.Add(label);
                }
            }
        }

        return retired;
    }

    /// <summary>Like <see cref="Sweep"/>, for an object that has become a rope. Its packs are deleted once the rope plays.</summary>
    public static List<PackLabel> SweepRope(ObjectPass pass, bool plays)
    {
        List<PackLabel> retired = [];
        foreach (var version in pass.Packs.Select(pack => pack.Version).Distinct().Where(version => !IsShelved(pass, version)))
        {
            var mayDelete = plays && ViewersHaveMap(pass);
            var label = Retire(pass, version, mayDelete);
            if (label is not null)
            {
                retired.Add(label);
            }
        }

        return retired;
    }

    private static bool IsShelved(ObjectPass pass, string version) =>
        pass.State.Shelved.Contains(version) && KeptVersions.IsKept(pass, version);

    /// <summary>Ends a version if that is allowed and nobody plays it. Otherwise returns its label, if it can be played.</summary>
    private static PackLabel? Retire(ObjectPass pass, string version, bool mayDelete)
    {
        if (!mayDelete || IsInUse(pass, version))
        {
            // Viewers play from a recall while it is under way, but not from a restripe that the new version has cut short.
            return Versions.Stored(pass, label => label.Id.Version == version)
                .Where(health => !health.Lost || health.Missing.TrueForAll(health.Rebuilding.Contains))
                .OrderBy(health => health.Lost)
                .ThenByDescending(health => health.Complete)
                .FirstOrDefault()?.Label;
        }

        if (KeptVersions.IsKept(pass, version))
        {
            pass.State.Shelved.Add(version);
            return null;
        }

        var newlyDeleted = pass.MarkDeleted(version);
        if (newlyDeleted)
        {
            pass.Events.Add(new("VersionDeleted", $"Version {version} is no longer played, and is deleted."));
        }

        return null;
    }

    /// <summary>Deletes the current version's packs that belong to other placements: earlier ones, and abandoned restripes.</summary>
    private static void SweepGenerations(ObjectPass pass, PackHealth current, IEnumerable<ListedPack> packs)
    {
        // What a silent node has is looked at when it returns, so that no object keeps polling for a node that never does.
        packs = packs.Where(pass.IsOnAnsweringNode);
        var streamsMoved = pass.Now - pass.State.CurrentSince >= GenerationLinger || !IsInUse(pass, current.Label.Id.Version);
        foreach (var pack in packs)
        {
            // A pack with the generation number of a needed pack, but another label, keeps that pack from being built.
            var generation = pack.Label.Generation;
            var conflicts = generation == current.Label.Generation || generation == pass.State.Move?.Generation;
            var unused = generation > current.Label.Generation || (streamsMoved && current.Complete);
            if (conflicts || (MayDelete(pass, current) && unused))
            {
                pass.State.HighestGeneration = Math.Max(pass.State.HighestGeneration, generation);
                pass.Delete(pack.Node, new() { Name = pass.Name, Version = pack.Version, Generation = generation });
            }
        }
    }

    /// <summary>
    /// Whether older data may be deleted. The current label must be readable, be the one that all nodes give to new viewers,
    /// and be in the stored status, where a restarted driver will find it.
    /// </summary>
    private static bool MayDelete(ObjectPass pass, PackHealth current, bool isInBucket = false) =>
        (isInBucket || (current.Readable && !current.Lost))
        && ViewersHaveMap(pass)
        && current.Label.Equals(Versions.LabelIn(pass.Name, pass.State.Resource.Status));

    /// <summary>Whether every node that serves viewers has a map with the current label. Also schedules another reconcile.</summary>
    public static bool ViewersHaveMap(ObjectPass pass)
    {
        // No object is signalled when a node reports a new map or its viewers leave, so the object has to poll.
        pass.Requeue(ViewerRecheck);
        return pass.Cluster.Nodes.Where(node => node.Role != Role.Storage)
            .All(node => node.ReportedMap >= pass.State.CurrentSinceMap || node.SilentFor(ViewerTimeout, pass.Now));
    }

    public static bool IsInUse(ObjectPass pass, string version) => pass.Cluster.Nodes.Any(node =>
        node.Report?.Interface?.VersionsInUse.Any(id => id.Name == pass.Name && id.Version == version) == true);
}
