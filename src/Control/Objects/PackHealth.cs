using Rondo.Control.Driver;
using Rondo.Control.Nodes;
using Rondo.Core.Layout;
using Rondo.Core.Planning;
using Rondo.Protocol;
using static Rondo.Protocol.PackSummary.Types;

namespace Rondo.Control.Objects;

/// <summary>
/// The state of one label's packs on each node of its placement. A node that kept its place when others were swapped still has its
/// pack of an earlier generation, which holds the same chunks and so counts as this label's.
/// </summary>
internal sealed class PackHealth
{
    private readonly List<ListedPack> _counted = [];
    private readonly List<string> _givenUp = [];
    private readonly PackLabel? _movingFrom;

    /// <param name="movingFrom">For a label that is being built: the current one. Only packs that it needs are sure to stay.</param>
    public PackHealth(ClusterState cluster, PackLabel label, PackLabel? movingFrom = null)
    {
        Label = label;
        Placement = label.Placement.ToPlacement();
        _movingFrom = movingFrom;
        var packs = cluster.Packs.Of(label.Id.Name);
        foreach (var name in Placement.Nodes)
        {
            Examine(name, cluster.Node(name), packs.Where(pack => pack.Node == name && Serves(pack)).ToList());
        }
    }

    public PackLabel Label { get; }

    public Placement Placement { get; }

    public List<string> Whole { get; } = [];

    public List<string> Damaged { get; } = [];

    /// <summary>Nodes that are known to lack the pack, or are members no longer.</summary>
    public List<string> Missing { get; } = [];

    /// <summary>Nodes that do not answer, or have long been unable to work. Their packs may be fine.</summary>
    public List<string> Unreachable { get; } = [];

    /// <summary>Nodes that answer and have the pack, but that viewers cannot use yet.</summary>
    public List<string> NotServing { get; } = [];

    /// <summary>How much of all the packs is there, from 0 to 1.</summary>
    public double Progress { get; private set; }

    public string? Problem { get; private set; }

    /// <summary>Nodes that are building their pack, or have it in line.</summary>
    public List<string> Rebuilding { get; } = [];

    /// <summary>Whether a node's last try to build its pack failed.</summary>
    public bool RebuildFailed { get; private set; }

    /// <summary>Whether it failed because every holder said that it lacks some chunk.</summary>
    public bool FoundNoGoodCopy { get; private set; }

    /// <summary>How many copies the worst placed chunk is sure to have. The fewer, the sooner the object is mended.</summary>
    public int CopiesLeft => Math.Max(0, Placement.Copies - (Placement.Nodes.Count - Whole.Count));

    public bool Complete => Whole.Count == Placement.Nodes.Count;

    /// <summary>Whether every chunk is on a node that answers.</summary>
    public bool Readable => Placement.Survives([.. Missing, .. Unreachable]);

    /// <summary>Whether every chunk is on a node that viewers can use.</summary>
    public bool Served => Placement.Survives([.. Missing, .. Unreachable, .. NotServing]);

    /// <summary>Whether some chunk is gone, whatever the unreachable nodes still hold.</summary>
    public bool Lost => !Placement.Survives(Missing) || (Placement.Copies == 1 && Damaged.Count > 0);

    /// <summary>
    /// Whether some chunk is gone, or is only on nodes that have stayed away for <c>storage.rebuildAfter</c>. A damaged pack that
    /// cannot be mended without those is no help.
    /// </summary>
    public bool Stranded => !Placement.Survives([.. Missing, .. _givenUp, .. RebuildFailed && _givenUp.Count > 0 ? Damaged : []]);

    /// <summary>Whether every copy of some chunk is missing or in a damaged pack.</summary>
    public bool AtRisk => !Placement.Survives([.. Missing, .. Damaged]);

    /// <summary>Whether this is the pack that its node serves the label from.</summary>
    public bool Counts(ListedPack pack) => _counted.Contains(pack);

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

    private static bool IsStored(ListedPack pack) => pack.Summary is { State: State.Whole } or { State: State.Damaged, Bytes: > 0 };

    private bool Serves(ListedPack pack) =>
        pack.Label.Equals(Label)
        || (pack.Label.Id.Equals(Label.Id)
            && pack.Label.Generation < Label.Generation
            && HoldsSameChunks(pack.Label, pack.Node)
            && (_movingFrom is null || (pack.Label.Generation <= _movingFrom.Generation && HoldsSameChunks(_movingFrom, pack.Node))));

    private bool HoldsSameChunks(PackLabel other, string node) => Placement.GivesSameChunks(other.Placement.ToPlacement(), node);

    private void Examine(string name, NodeLink? node, List<ListedPack> packs)
    {
        var best = packs.Where(IsStored)
            .OrderBy(pack => pack.State != State.Whole)
            .ThenByDescending(pack => pack.Label.Generation)
            .Take(1)
            .ToList();
        _counted.AddRange(best);
        var stored = best.Select(pack => pack.Summary).FirstOrDefault();
        var list = ListFor(node, stored);
        list.Add(name);
        if ((list == Whole || list == Damaged) && !node!.Serves)
        {
            NotServing.Add(name);
        }

        if (node?.Presence == Presence.Lost)
        {
            _givenUp.Add(name);
        }

        if (list == Whole)
        {
            Progress += 1.0 / Placement.Nodes.Count;
        }
        else if (list != Unreachable && (packs.Find(pack => pack.Label.Equals(Label)).Summary ?? stored) is { } latest)
        {
            NoteWork(name, latest);
        }
    }

    private void NoteWork(string node, PackSummary pack)
    {
        // A damaged pack that nothing is being done to lists all of itself as there.
        Progress += (pack.Progress < 1 ? pack.Progress : 0) / Placement.Nodes.Count;
        if (pack.State == State.Rebuilding)
        {
            Rebuilding.Add(node);
        }

        if (pack.Problem.Length > 0)
        {
            Problem ??= $"{node}: {pack.Problem}";
            RebuildFailed |= !pack.Problem.StartsWith(PackProblems.Damaged, StringComparison.Ordinal);
            FoundNoGoodCopy |= pack.Problem.StartsWith(PackProblems.NoGoodCopy, StringComparison.Ordinal);
        }
    }

    private List<string> ListFor(NodeLink? node, PackSummary? stored)
    {
        if (node is null)
        {
            return Missing;
        }

        if (!node.Answers || node.Presence == Presence.Lost)
        {
            return Unreachable;
        }

        return stored?.State switch
        {
            State.Whole => Whole,
            State.Damaged => Damaged,
            _ => Missing,
        };
    }
}
