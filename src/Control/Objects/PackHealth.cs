using Rondo.Control.Driver;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Protocol;
using static Rondo.Protocol.PackSummary.Types;

namespace Rondo.Control.Objects;

/// <summary>How the packs of one label stand, node by node.</summary>
internal sealed class PackHealth
{
    public PackHealth(ClusterState cluster, PackLabel label)
    {
        Label = label;
        Placement = label.Placement.ToPlacement();
        var packs = cluster.Packs.Of(label.Id.Name);
        foreach (var name in Placement.Nodes)
        {
            var pack = packs.Where(pack => pack.Node == name && pack.Label.Equals(label))
                .Select(pack => pack.Summary).MinBy(pack => pack.State is State.Whole or State.Damaged ? 0 : 1);
            var list = (cluster.Node(name), pack?.State) switch
            {
                (null, _) => Missing,
                ({ Answers: false }, _) => Away,
                (_, State.Whole) => Whole,
                (_, State.Damaged) when pack!.Bytes > 0 => Damaged,
                _ => Missing,
            };
            list.Add(name);
            Progress += (list == Whole ? 1 : pack?.Progress ?? 0) / Placement.Nodes.Count;
            Problem ??= list != Away && pack is { Problem.Length: > 0 } ? $"{name}: {pack.Problem}" : null;
        }
    }

    public PackLabel Label { get; }

    public Placement Placement { get; }

    public List<string> Whole { get; } = [];

    public List<string> Damaged { get; } = [];

    /// <summary>Nodes that are known to lack the pack, or are members no longer.</summary>
    public List<string> Missing { get; } = [];

    /// <summary>Nodes that do not answer. Their packs may be fine.</summary>
    public List<string> Away { get; } = [];

    /// <summary>How much of all the packs is there, from 0 to 1.</summary>
    public double Progress { get; }

    public string? Problem { get; }

    public bool Complete => Whole.Count == Placement.Nodes.Count;

    /// <summary>Whether every chunk is on a node that answers.</summary>
    public bool Readable => Placement.Survives([.. Missing, .. Away]);

    /// <summary>Whether some chunk is gone, whatever the nodes that are away still hold.</summary>
    public bool Lost => !Placement.Survives(Missing) || (Placement.Copies == 1 && Damaged.Count > 0);

    /// <summary>Whether every copy of some chunk is missing or in a damaged pack.</summary>
    public bool AtRisk => !Placement.Survives([.. Missing, .. Damaged]);

    public string Describe() => string.Join(
        "; ",
        new (List<string> Nodes, string What)[] { (Missing, "missing on"), (Damaged, "damaged on"), (Away, "no answer from") }
            .Where(part => part.Nodes.Count > 0)
            .Select(part => $"{part.What} {string.Join(", ", part.Nodes)}"));
}
