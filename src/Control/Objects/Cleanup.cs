using Rondo.Control.Nodes;
using Rondo.Protocol;

namespace Rondo.Control.Objects;

/// <summary>Deletes an object's packs that nothing needs any more.</summary>
internal static class Cleanup
{
    /// <summary>How long streams get to move to a new placement.</summary>
    private static readonly TimeSpan GenerationLinger = TimeSpan.FromSeconds(20);

    /// <summary>How long an interface node that does not answer is taken to be playing all that it might.</summary>
    private static readonly TimeSpan ViewerTimeout = TimeSpan.FromSeconds(30);

    /// <summary>Answers with the replaced versions that viewers may still be playing.</summary>
    public static List<PackLabel> Sweep(ObjectPass pass, PackHealth? current)
    {
        var state = pass.State;
        List<PackLabel> retired = [];
        var spare = pass.Packs.Where(pack =>
            pack.Version != state.Attempt?.Id.Version && !pack.Label.Equals(state.Current) && !pack.Label.Equals(state.Move));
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
                var label = Retire(pass, version, MayDelete(pass, current));
                if (label is not null && !VersionIds.IsNewer(version, current.Label.Id.Version))
                {
                    retired.Add(label);
                }
            }
        }

        return retired;
    }

    /// <summary>The same for an object that has become a rope. What it stored goes once the rope plays.</summary>
    public static List<PackLabel> SweepRope(ObjectPass pass, bool plays) =>
    [
        .. pass.Packs.Select(pack => pack.Version).Distinct()
            .Select(version => Retire(pass, version, plays && ViewersHaveMap(pass))).OfType<PackLabel>(),
    ];

    /// <summary>Deletes a version if it may go and nobody plays it; else answers with its label, if it can be played.</summary>
    private static PackLabel? Retire(ObjectPass pass, string version, bool mayGo)
    {
        if (!mayGo || IsInUse(pass, version))
        {
            return Versions.Stored(pass, label => label.Id.Version == version).FirstOrDefault(health => !health.Lost)?.Label;
        }

        if (pass.MarkDeleted(version))
        {
            pass.Events.Add(new("VersionDeleted", $"Version {version} is no longer played, and is deleted."));
        }

        return null;
    }

    private static void SweepGenerations(ObjectPass pass, PackHealth current, IEnumerable<ListedPack> packs)
    {
        var moved = pass.Now - pass.State.CurrentSince >= GenerationLinger || !IsInUse(pass, current.Label.Id.Version);
        foreach (var pack in packs)
        {
            // A pack that shares its generation with a needed one stands in that one's way.
            var generation = pack.Label.Generation;
            var inTheWay = generation == current.Label.Generation || generation == pass.State.Move?.Generation;
            if (inTheWay || (MayDelete(pass, current) && (generation > current.Label.Generation || (moved && current.Complete))))
            {
                pass.State.HighestGeneration = Math.Max(pass.State.HighestGeneration, generation);
                pass.Delete(pack.Node, new() { Name = pass.Name, Version = pack.Version, Generation = generation });
            }
        }
    }

    /// <summary>Whether the current label can be read, is on record for the next driver, and is all that nodes hand out.</summary>
    private static bool MayDelete(ObjectPass pass, PackHealth current) =>
        current.Readable && !current.Lost && ViewersHaveMap(pass)
            && current.Label.Equals(Versions.LabelIn(pass.Name, pass.State.Resource.Status));

    private static bool ViewersHaveMap(ObjectPass pass)
    {
        // Reports of maps and viewers signal no object, so this looks again.
        pass.Requeue(TimeSpan.FromSeconds(1));
        return pass.Cluster.Nodes.Where(node => node.Role != Role.Storage)
            .All(node => node.ReportedMap >= pass.State.CurrentSinceMap || node.SilentFor(ViewerTimeout, pass.Now));
    }

    private static bool IsInUse(ObjectPass pass, string version) => pass.Cluster.Nodes.Any(node =>
        node.Report?.Interface?.VersionsInUse.Any(id => id.Name == pass.Name && id.Version == version) == true);
}
