using Rondo.Api.Objects;
using Rondo.Control.Objects;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>Compares the objects' stored status with what the volumes really hold.</summary>
internal sealed class DataCheck(ChaosRun run)
{
    private IEnumerable<SimulatedMachine> Storage => run.Cluster.Machines.Values.Where(machine => machine.Role == Role.Storage);

    /// <summary>Whether every version that plays, or could be adopted, has all its copies.</summary>
    public bool CanLoseAVolume()
    {
        var playing = run.Declared.Labels.ToList();
        var stored = Storage.SelectMany(machine => machine.Volume.Packs.Values).Select(pack => pack.Label);
        var others = stored.Where(label => !playing.Exists(played => played.Id.Equals(label.Id)));
        return playing.Concat(others).All(label => !Lacking(label).Any());
    }

    /// <summary>The storage nodes that lack a good copy of something that they should hold.</summary>
    public IEnumerable<string> NodesLackingData() => run.Declared.Labels.SelectMany(Lacking).Distinct();

    /// <summary>Every chunk of the version in an object's status must be on a node where readers look for it.</summary>
    public void CheckNothingIsLost()
    {
        foreach (var label in run.Declared.Labels.Where(label => Lacking(label).Count() >= label.Placement.Copies))
        {
            var title = run.Ingests.Titles[label.Id.ToVersion()];
            var placement = label.Placement.ToPlacement();
            foreach (var chunk in title.Owed((_, _) => true))
            {
                var holders = placement.NodesOf(title.Strands[chunk.Strand].Kind, chunk.Index);
                if (!holders.SelectMany(PacksOn).Any(pack => pack.Label.Id.Equals(label.Id) && pack.HasGood(chunk.Strand, chunk.Index)))
                {
                    throw new ViolationException(
                        Violation.Lost, $"No node has chunk {chunk.Index} of strand {chunk.Strand} of {title.Id}.");
                }
            }
        }
    }

    /// <summary>What is still to be put right.</summary>
    public IEnumerable<string> Unsettled()
    {
        var labels = run.Declared.Labels.ToList();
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
                if (!labels.Contains(pack.Label) || !pack.Label.Placement.Nodes.Contains(machine.Name))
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

        foreach (var machine in run.Cluster.Machines.Values.Where(machine => !Shows(machine.Node.Context.Map, labels)))
        {
            yield return $"{machine.Name} has an old map";
        }

        foreach (var member in run.Declared.Members.Where(member => member.Draining))
        {
            yield return $"{member.Name} is still draining";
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

    private IEnumerable<SimulatedPack> PacksOn(string node) =>
        run.Cluster.Machines.GetValueOrDefault(node)?.Volume.Packs.Values ?? Enumerable.Empty<SimulatedPack>();

    private IEnumerable<string> Lacking(PackLabel label) =>
        label.Placement.Nodes.Where(node => !PacksOn(node).Any(pack => pack.Label.Equals(label) && pack.Rotten.Count == 0));
}
