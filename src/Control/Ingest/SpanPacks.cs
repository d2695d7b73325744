using Rondo.Control.Driver;
using Rondo.Control.Nodes;
using Rondo.Control.Objects;
using Rondo.Ingest.Finishing;
using Rondo.Protocol;

namespace Rondo.Control.Ingest;

/// <summary>
/// The finished parts of titles that are not whole yet. Each is a pack on one node, so it outlives the process or pod that made it.
/// Its name is its object's after an underscore, and its version begins with a key to the picture and the ladder that it is part of.
/// </summary>
internal sealed class SpanPacks(ClusterState cluster)
{
    private const char Mark = '_';

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private readonly HashSet<string> _owners = [];
    private DateTimeOffset _nextSweep;

    public static string NameOf(string owner) => Mark + owner;

    public static string VersionOf(string spansKey, SpanKey part) => $"{spansKey}.{part}";

    /// <summary>Null for a version that has another key.</summary>
    public static SpanKey? PartIn(string version, string? spansKey) =>
        version.Split('.') is [var key, var part] && key == spansKey ? SpanKey.Parse(part) : null;

    /// <summary>Takes note that a name's packs have changed.</summary>
    /// <returns>False when they are not spans.</returns>
    public bool TryNote(string name)
    {
        if (name[0] == Mark)
        {
            _owners.Add(name[1..]);
            cluster.Signal(name[1..]);
        }

        return name[0] == Mark;
    }

    /// <summary>The parts that the object needs, each with how much of it is made: 1 once it is stored.</summary>
    public Dictionary<SpanKey, double> PartsOf(ObjectState state)
    {
        var spansKey = Finishing.SpansKeyOf(state);
        Dictionary<SpanKey, double> parts = [];
        foreach (var pack in PacksOf(state.Resource.Metadata.Name).Where(pack => IsNeeded(pack, state, spansKey)))
        {
            var part = PartIn(pack.Version, spansKey)!.Value;
            var made = pack.State == PackSummary.Types.State.Whole ? 1 : Math.Min(pack.Summary.Progress, Math.BitDecrement(1.0));
            parts[part] = Math.Max(made, parts.GetValueOrDefault(part));
        }

        return parts;
    }

    public IReadOnlyList<ListedPack> PacksOf(string owner) => cluster.Packs.Of(NameOf(owner));

    public void DeleteAll(string owner) => Delete(PacksOf(owner));

    /// <summary>Deletes those that no object needs. Call it only once every object has been reconciled.</summary>
    public void Sweep()
    {
        if (cluster.Now < _nextSweep)
        {
            return;
        }

        _nextSweep = cluster.Now + Period;
        _owners.RemoveWhere(owner => PacksOf(owner).Count == 0);
        foreach (var owner in _owners)
        {
            var state = cluster.Objects.GetValueOrDefault(owner);
            var spansKey = state is null ? null : Finishing.SpansKeyOf(state);
            Delete(PacksOf(owner).Where(pack => !IsNeeded(pack, state, spansKey)));
        }
    }

    private static bool IsNeeded(ListedPack pack, ObjectState? state, string? spansKey) =>
        PartIn(pack.Version, spansKey) is not null
        && pack.State != PackSummary.Types.State.Damaged
        && state!.Current!.Placement.Nodes.Contains(pack.Node);

    private void Delete(IEnumerable<ListedPack> packs)
    {
        foreach (var pack in packs)
        {
            if (cluster.Node(pack.Node) is { Answers: true } node)
            {
                node.Deletes.Add(new() { Name = pack.Label.Id.Name, Version = pack.Version });
            }
        }
    }
}
