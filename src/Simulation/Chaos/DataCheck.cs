using Rondo.Api.Objects;
using Rondo.Control.Objects;
using Rondo.Core.Titles;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>Compares the objects' stored status with what the volumes really hold.</summary>
internal sealed class DataCheck(ChaosRun run)
{
    private IEnumerable<SimulatedMachine> Storage => run.Cluster.Machines.Values.Where(machine => machine.Role == Role.Storage);

    /// <summary>What the objects play whose status says that they are on the disks.</summary>
    private IEnumerable<PackLabel> OnDisk => run.Declared.Labels.Where(label => !ArchiveChaos.IsCold(run.Declared.Objects[label.Id.Name]));

    /// <summary>The replaced versions that viewers are finishing.</summary>
    private IEnumerable<PackLabel> Replaced =>
        from node in run.Cluster.Running<InterfaceNode>()
        from title in node.Feeds.Running.Values.SelectMany(feed => feed.Placed.Titles).Select(title => title.Id).Distinct()
        from label in node.Context.Map.Objects.GetValueOrDefault(title.Name)?.Retired ?? []
        where label.Id.Version == title.Version
        select label;

    /// <summary>Whether every version that plays, or could be adopted, has all its copies.</summary>
    public bool CanLoseAVolume()
    {
        var playing = run.Declared.Labels.Concat(run.Declared.LabelsBeforeRestore).ToList();
        var stored = Storage.SelectMany(machine => machine.Volume.Packs.Values).Select(pack => pack.Label);
        var others = stored.Where(label => !playing.Exists(played => played.Id.Equals(label.Id)));
        return run.Live?.HasAllCopies() != false && playing.Concat(others).All(label => !Lacking(label).Any() || IsInBucket(label));
    }

    /// <summary>The storage nodes that lack a good copy of something that plays. A version that is replaced is not repaired.</summary>
    public IEnumerable<string> NodesLackingData() => OnDisk.Concat(Replaced).SelectMany(Lacking).Distinct();

    /// <summary>Every chunk of the version in an object's status must be on a node where readers look for it.</summary>
    public void CheckNothingIsLost()
    {
        run.Live?.CheckRecording();
        var labels = run.Declared.Labels.Concat(run.Declared.LabelsBeforeRestore);
        foreach (var label in labels.Where(label => Lacking(label).Count() >= label.Placement.Copies && !IsInBucket(label)))
        {
            var title = TitleOf(label);
            var placement = label.Placement.ToPlacement();
            foreach (var chunk in title.Owed((_, _) => true))
            {
                var holders = placement.NodesOf(title.Strands[chunk.Strand].Kind, chunk.Index);
                if (!holders.SelectMany(PacksOn).Any(pack => pack.Label.Id.Equals(label.Id) && pack.HasGood(chunk.Strand, chunk.Index))
                    && run.Live?.HasUnsealed(label.Id, chunk.Strand, chunk.Index) != true)
                {
                    throw new ViolationException(
                        Violation.Lost, $"No node has chunk {chunk.Index} of strand {chunk.Strand} of {title.Id}.");
                }
            }
        }
    }

    /// <summary>A node must not go while an object that has lost its status may still need it.</summary>
    public void CheckMayBeRemoved(string node)
    {
        var onlyOnDisk = run.Declared.LabelsBeforeRestore.Where(label => !IsInBucket(label) && !IsSuperseded(label));
        if (onlyOnDisk.FirstOrDefault(label => PacksOn(node).Any(pack => Serves(pack, label, node))) is { } needed)
        {
            throw new ViolationException(Violation.Lost, $"{node} was removed with its copy of {needed.Id.ToVersion()}.");
        }
    }

    /// <summary>What is still to be put right.</summary>
    public IEnumerable<string> Unsettled()
    {
        var labels = OnDisk.ToList();
        foreach (var label in labels)
        {
            foreach (var node in Lacking(label))
            {
                yield return $"{node} lacks its copy of {label.Id.ToVersion()}";
            }
        }

        foreach (var machine in Storage)
        {
            foreach (var (key, pack) in machine.Volume.Packs)
            {
                var isOnlyPack = machine.Volume.Packs.Keys.Count(other => other.Name == key.Name) == 1;
                if (!isOnlyPack || !labels.Exists(label => Serves(pack, label, machine.Name)))
                {
                    yield return $"{machine.Name} holds an orphan, {key}";
                }
            }
        }

        var unfinished = run.Declared.Objects.Where(pair => run.Declared.Deleting.Contains(pair.Key) || !IsDone(pair.Value));
        foreach (var (name, resource) in unfinished)
        {
            yield return $"{name} is {resource.Status?.Phase}: {resource.Status?.Message}";
        }

        var alive = run.Cluster.Machines.Values.Where(machine => machine.Process.Alive);
        foreach (var machine in alive.Where(machine => !Shows(machine.Node.Context.Map, [.. run.Declared.Labels])))
        {
            yield return $"{machine.Name} has an old map";
        }

        foreach (var member in run.Declared.Members.Where(member => member.Draining))
        {
            yield return $"{member.Name} is still draining";
        }

        // Until control has given up on a lost node, it puts off rebalancing.
        var mayBeAwaited = run.Cluster.Time.Now < ChaosRun.Storm + run.Declared.Spec.Storage.RebuildAfter.Value + Faults.MaxLength;
        var seen = run.Control.Observe();
        foreach (var node in seen.Nodes.Where(node => run.Faults.LostNodes.Contains(node.Member.Name) && (mayBeAwaited || !node.IsUnused)))
        {
            yield return $"control still waits for {node.Member.Name}";
        }

        if (!seen.DataWhole)
        {
            yield return "control is moving or mending an object";
        }

        if (run.Ingests.Count > 0)
        {
            yield return "an ingest is left";
        }
    }

    private static bool Shows(ClusterMap map, List<PackLabel> labels) =>
        map.Objects.Count == labels.Count
        && labels.All(label => map.Objects.GetValueOrDefault(label.Id.Name) is { LackingNodes: [] } entry && label.Equals(entry.Current));

    private static bool IsDone(MediaObject resource) =>
        resource.Status is { Phase: ObjectPhase.Ready, Placement: { Copies: ChaosShape.Copies } placement } status
        && status.ObservedGeneration == resource.Metadata.Generation
        && Conditions.IsTrue(status, Conditions.UpToDate)
        && (resource.Spec.Layout?.StripeFactor ?? placement.StripeFactor) == placement.StripeFactor;

    /// <summary>Whether a newer version has all its copies. Its status may still be on its way.</summary>
    private bool IsSuperseded(PackLabel label) => Storage.SelectMany(machine => machine.Volume.Packs.Values).Any(pack =>
        pack.Label.Id.Name == label.Id.Name && VersionIds.IsNewer(pack.Label.Id.Version, label.Id.Version) && !Lacking(pack.Label).Any());

    private Title TitleOf(PackLabel label)
    {
        run.Live?.CheckRecording();
        return run.Ingests.Titles[label.Id.ToVersion()];
    }

    private bool IsInBucket(PackLabel label) => run.Archive?.Covers(label.Id.ToVersion()) == true;

    private IEnumerable<SimulatedPack> PacksOn(string node) =>
        run.Cluster.Machines.GetValueOrDefault(node)?.Volume.Packs.Values ?? Enumerable.Empty<SimulatedPack>();

    private IEnumerable<string> Lacking(PackLabel label) =>
        label.Placement.Nodes.Where(node => !PacksOn(node).Any(pack => pack.Rotten.Count == 0 && Serves(pack, label, node)));

    /// <summary>Whether a pack has exactly the chunks that a label gives its node, whichever generation wrote it.</summary>
    private bool Serves(SimulatedPack pack, PackLabel label, string node)
    {
        if (!pack.Label.Id.Equals(label.Id) || !label.Placement.Nodes.Contains(node))
        {
            return false;
        }

        if (pack.Label.Equals(label))
        {
            return true;
        }

        var placement = label.Placement.ToPlacement();
        var owed = TitleOf(label).Owed((kind, index) => placement.Holds(node, kind, index));
        return owed.Select(chunk => (chunk.Strand, chunk.Index)).Order()
            .SequenceEqual(pack.Index.Entries.Select(chunk => (chunk.Strand, chunk.Index)));
    }
}
