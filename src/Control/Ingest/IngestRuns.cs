using Rondo.Core.Titles;

namespace Rondo.Control.Ingest;

/// <summary>The ingests that the launcher last listed, and those that it has yet to start or remove.</summary>
internal sealed class IngestRuns
{
    private ILookup<string, IngestRun> _runs = Array.Empty<IngestRun>().ToLookup(run => "");

    public bool Listed { get; private set; }

    public List<IngestOrder> ToStart { get; } = [];

    public HashSet<ObjectVersion> ToRemove { get; } = [];

    public bool HasOrders => ToStart.Count + ToRemove.Count > 0;

    public IEnumerable<IngestRun> All => _runs.SelectMany(runs => runs);

    public IEnumerable<IngestRun> Of(string name) => _runs[name];

    /// <summary>Replaces the list, and returns the runs that were added, removed or changed.</summary>
    public HashSet<IngestRun> Apply(IReadOnlyList<IngestRun> runs)
    {
        var changed = All.ToHashSet();
        changed.SymmetricExceptWith(runs);
        _runs = runs.ToLookup(run => run.Id.Name);
        Listed = true;
        return changed;
    }

    public void Cancel(ObjectVersion id)
    {
        var wasNotStarted = ToStart.RemoveAll(order => order.Id == id) > 0;
        if (!wasNotStarted)
        {
            ToRemove.Add(id);
        }
    }
}
