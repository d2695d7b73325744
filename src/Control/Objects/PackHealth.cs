using Rondo.Control.Driver;
using Rondo.Control.Nodes;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Protocol;
using static Rondo.Protocol.PackSummary.Types;

namespace Rondo.Control.Objects;

/// <summary>The state of one label's packs on each node of its placement.</summary>
internal sealed class PackHealth
{
    public PackHealth(ClusterState cluster, PackLabel label)
    {
        Label = label;
        Placement = label.Placement.ToPlacement();
        var packs = cluster.Packs.Of(label.Id.Name);
        foreach (var name in Placement.Nodes)
        {
            // If the node lists the label twice, a finished pack counts before one that is still being written.
            var pack = packs
                .Where(pack => pack.Node == name && pack.Label.Equals(label))
                .Select(pack => pack.Summary)
                .MinBy(pack => pack.State is State.Whole or State.Damaged ? 0 : 1);
            var list = ListFor(cluster.Node(name), pack);
            list.Add(name);

            var packProgress = list == Whole ? 1 : pack?.Progress ?? 0;
            Progress += packProgress / Placement.Nodes.Count;
            if (Problem is null && list != Unreachable && pack is { Problem.Length: > 0 })
            {
                Problem = $"{name}: {pack.Problem}";
            }
        }
    }

    public PackLabel Label { get; }

    public Placement Placement { get; }

    public List<string> Whole { get; } = [];

    public List<string> Damaged { get; } = [];

    /// <summary>Nodes that are known to lack the pack, or are members no longer.</summary>
    public List<string> Missing { get; } = [];

    /// <summary>Nodes that do not answer. Their packs may be fine.</summary>
    public List<string> Unreachable { get; } = [];

    /// <summary>How much of all the packs is there, from 0 to 1.</summary>
    public double Progress { get; }

    public string? Problem { get; }

    public bool Complete => Whole.Count == Placement.Nodes.Count;

    /// <summary>Whether every chunk is on a node that answers.</summary>
    public bool Readable => Placement.Survives([.. Missing, .. Unreachable]);

    /// <summary>Whether some chunk is gone, whatever the unreachable nodes still hold.</summary>
    public bool Lost => !Placement.Survives(Missing) || (Placement.Copies == 1 && Damaged.Count > 0);

    /// <summary>Whether every copy of some chunk is missing or in a damaged pack.</summary>
    public bool AtRisk => !Placement.Survives([.. Missing, .. Damaged]);

    public string Describe()
    {
        List<string> parts = [];
        Add("missing on", Missing);
        Add("damaged on", Damaged);
        Add("no answer from", Unreachable);
        return string.Join("; ", parts);

        void Add(string what, List<string> nodes)
        {
            if (nodes.Count > 0)
            {
                parts.Add($"{what} {string.Join(", ", nodes)}");
            }
        }
    }

    private List<string> ListFor(NodeLink? node, PackSummary? pack)
    {
        if (node is null)
        {
            return Missing;
        }

        if (!node.Answers)
        {
            return Unreachable;
        }

        return pack switch
        {
            { State: State.Whole } => Whole,
            { State: State.Damaged, Bytes: > 0 } => Damaged,
            _ => Missing,
        };
    }
}
