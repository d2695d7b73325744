using Rondo.Protocol;

namespace Rondo.Control.Nodes;

internal readonly record struct ListedPack(string Node, PackSummary Summary)
{
    public PackLabel Label => Summary.Label;

    public string Version => Summary.Label.Id.Version;

    public PackSummary.Types.State State => Summary.State;
}

/// <summary>The packs that each storage node last listed, by object.</summary>
internal sealed class PackRegister
{
    private readonly Dictionary<string, List<ListedPack>> _byObject = [];
    private readonly Dictionary<string, HashSet<string>> _objectsByNode = [];

    public IReadOnlyList<ListedPack> Of(string name) => _byObject.GetValueOrDefault(name) ?? (IReadOnlyList<ListedPack>)[];

    public bool AnyOn(string node) => _objectsByNode.GetValueOrDefault(node)?.Count > 0;

    /// <summary>Records a node's list of packs, and returns the names of the objects whose packs changed.</summary>
    public List<string> Apply(string node, Inventory inventory)
    {
        if (!_objectsByNode.TryGetValue(node, out var held))
        {
            held = [];
            _objectsByNode[node] = held;
        }

        // A partial list covers only the names that it mentions. A full list also covers every name that the node held before.
        var listed = inventory.Packs.ToLookup(pack => pack.Label.Id.Name);
        IEnumerable<string> mayBeGone = inventory.Partial ? inventory.ChangedNames : held;
        var covered = mayBeGone.Union(listed.Select(group => group.Key));
        var changed = covered.Where(name => !PacksOn(node, name).SequenceEqual(listed[name])).ToList();
        foreach (var name in changed)
        {
            Replace(node, name, listed[name]);
            if (listed.Contains(name))
            {
                held.Add(name);
            }
            else
            {
                held.Remove(name);
            }
        }

        return changed;
    }

    private IEnumerable<PackSummary> PacksOn(string node, string name) =>
        Of(name).Where(pack => pack.Node == node).Select(pack => pack.Summary);

    private void Replace(string node, string name, IEnumerable<PackSummary> summaries)
    {
        var packs = Of(name).Where(pack => pack.Node != node).ToList();
        packs.AddRange(summaries.Select(summary => new ListedPack(node, summary)));
        if (packs.Count > 0)
        {
            _byObject[name] = packs;
        }
        else
        {
            _byObject.Remove(name);
        }
    }
}
