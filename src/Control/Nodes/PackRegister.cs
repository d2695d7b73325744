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

    /// <summary>Takes a node's list, and answers with the objects whose packs differ from before.</summary>
    public List<string> Apply(string node, Inventory inventory)
    {
        if (!_objectsByNode.TryGetValue(node, out var held))
        {
            _objectsByNode[node] = held = [];
        }

        var listed = inventory.Packs.ToLookup(pack => pack.Label.Id.Name);
        var covered = (inventory.Partial ? inventory.ChangedNames.AsEnumerable() : held).Union(listed.Select(group => group.Key));
        var changed = covered.Where(name =>
            !Of(name).Where(pack => pack.Node == node).Select(pack => pack.Summary).SequenceEqual(listed[name])).ToList();
        foreach (var name in changed)
        {
            List<ListedPack> packs =
                [.. Of(name).Where(pack => pack.Node != node), .. listed[name].Select(pack => new ListedPack(node, pack))];
            _byObject[name] = packs;
            if (packs.Count == 0)
            {
                _byObject.Remove(name);
            }

            _ = listed.Contains(name) ? held.Add(name) : held.Remove(name);
        }

        return changed;
    }
}
