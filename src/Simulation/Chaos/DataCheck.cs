using Rondo.Api.Objects;
using Rondo.Control.Objects;
using Rondo.Protocol;
using Rondo.Simulation.Nodes;

namespace Rondo.Simulation.Chaos;

/// <summary>Compares the objects' stored status with what the volumes really hold.</summary>
internal sealed class DataCheck(ChaosRun run)
{
    private IEnumerable<StorageNode> Storage => run.Cluster.Nodes.Values.OfType<StorageNode>();

    /// <summary>Whether every version that plays, or could be adopted, has all its copies.</summary>
    public bool CanLoseAVolume()
    {
        var playing = run.Declared.Labels.ToList();
        var others = Storage.SelectMany(node => node.Volume.Packs).Where(pack => pack.IsWhole).Select(pack => pack.Label)
            .Where(label => !playing.Exists(played => played.Id.Equals(label.Id)));
        return playing.Concat(others).All(label => !Lacking(label).Any());
    }

    /// <summary>No lost object: every chunk of the version in an object's status is on a node where readers look for it.</summary>
    public void CheckNothingIsLost()
    {
        foreach (var label in run.Declared.Labels.Where(label => Lacking(label).Count() >= label.Placement.Copies))
        {
            var title = run.Cluster.Library.Titles[label.Id.ToVersion()];
            var placement = label.Placement.ToPlacement();
            foreach (var (strand, index) in title.Strands.SelectMany(strand => strand.Chunks.Select((_, index) => (strand, index))))
            {
                if (placement.NodesOf(strand.Kind, index)
                    .All(node => VolumeOf(node)?.AddressOf(new(title.Id, strand.Id, index)) is null))
                {
                    throw new ViolationException(Violation.Lost, $"No node has chunk {index} of strand {strand.Id} of {title.Id}.");
                }
            }
        }
    }

    /// <summary>What is still to be put right.</summary>
    public IEnumerable<string> Unsettled()
    {
        var labels = run.Declared.Labels.ToList();
        return
        [
            .. from label in labels from node in Lacking(label) select $"{node} lacks its copy of {label.Id.ToVersion()}",
            .. from node in Storage
               from pack in node.Volume.Packs
               where !labels.Contains(pack.Label) || !pack.Label.Placement.Nodes.Contains(node.Name)
               select $"{node.Name} holds an orphan, {pack.Label.Id.ToVersion()} generation {pack.Label.Generation}",
            .. from resource in run.Declared.Objects.Values
               where run.Declared.Deleting.Contains(resource.Metadata.Name) || !IsDone(resource)
               select $"{resource.Metadata.Name} is {resource.Status?.Phase}: {resource.Status?.Message}",
            .. from node in run.Cluster.Nodes.Values
               where node.Map.Objects.Count != labels.Count
                   || !labels.All(label => label.Equals(node.Map.Objects.GetValueOrDefault(label.Id.Name)?.Current))
               select $"{node.Name} has an old map",
            .. from member in run.Declared.Members where member.Draining select $"{member.Name} is still draining",
            .. run.Ingests.Count > 0 ? ["an ingest is left"] : Array.Empty<string>(),
        ];
    }

    private static bool IsDone(MediaObject resource) =>
        resource.Status is { Phase: ObjectPhase.Ready, Placement: { Copies: ChaosRun.Copies } placement } status
        && status.ObservedGeneration == resource.Metadata.Generation
        && Conditions.IsTrue(status, Conditions.UpToDate)
        && (resource.Spec.Layout?.StripeFactor ?? placement.StripeFactor) == placement.StripeFactor;

    private Volume? VolumeOf(string node) => (run.Cluster.Nodes.GetValueOrDefault(node) as StorageNode)?.Volume;

    private IEnumerable<string> Lacking(PackLabel label) =>
        label.Placement.Nodes.Where(node =>
            VolumeOf(node)?.Of(label.Id.ToVersion()).Any(pack => pack.IsWhole && pack.Label.Equals(label)) != true);
}
