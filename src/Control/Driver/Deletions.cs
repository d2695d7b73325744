using Rondo.Api.Clusters;
using Rondo.Control.Objects;
using Key = (string Name, string? Id, bool InArchive);

namespace Rondo.Control.Driver;

/// <summary>
/// Data that is to be deleted although its object is gone already: it is in its grace, on a node that is away, or in a bucket that has
/// not been told. The host keeps the list through restarts. If the list is lost, the data merely stays, as unclaimed.
/// </summary>
internal sealed class Deletions(ClusterState cluster)
{
    /// <summary>The list must fit in a resource's status.</summary>
    private const int MaxListed = 2000;

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    /// <summary>Oldest first, so that a new deletion pushes none off the stored list.</summary>
    private readonly OrderedDictionary<Key, PendingDeletion> _all = [];
    private readonly Dictionary<string, List<Key>> _byName = [];
    private HashSet<Key>? _recorded;
    private IReadOnlyList<PendingDeletion>? _lastTaken;
    private DateTimeOffset _nextRound;
    private PendingDeletion[]? _listed;

    /// <summary>The same instance for as long as nothing changes.</summary>
    public IReadOnlyList<PendingDeletion> Listed => _listed ??= [.. _all.Values.Take(MaxListed)];

    public IEnumerable<PendingDeletion> InArchive => _all.Values.Where(deletion => deletion.InArchive == true);

    /// <summary>The names that have data in its grace.</summary>
    public IEnumerable<string> KeptNames => _byName.Keys.Where(name => KeptOf(name).Any());

    public IEnumerable<PendingDeletion> InArchiveOf(string name) => Of(name).Where(deletion => deletion.InArchive == true);

    public IEnumerable<PendingDeletion> OnDisksOf(string name) => Of(name).Where(deletion => deletion.InArchive != true);

    public IEnumerable<PendingDeletion> KeptOf(string name) => OnDisksOf(name).Where(deletion => !IsDue(deletion));

    public bool IsDue(string name, string version) => OnDisksOf(name).Any(deletion => IsDue(deletion) && Covers(deletion, version));

    /// <summary>Whether a version under an object's name is that of an earlier object.</summary>
    public bool BelongsToAnother(ObjectState state, string version) =>
        version != state.Current?.Id.Version
        && OnDisksOf(state.Resource.Metadata.Name).Any(other => other.Id != state.Id && other.Versions?.Contains(version) == true);

    /// <summary>Takes the list as the host has stored it. The first one is an earlier driver's, and is carried on.</summary>
    public void TakeRecord(IReadOnlyList<PendingDeletion> stored)
    {
        if (ReferenceEquals(stored, _lastTaken))
        {
            return;
        }

        foreach (var deletion in _recorded is null ? stored : [])
        {
            Order(deletion);
        }

        var before = _recorded;
        _lastTaken = stored;
        _recorded = [.. stored.Select(KeyOf)];
        cluster.Signal(_recorded.Except(before ?? []).Select(key => key.Name));
    }

    /// <summary>An earlier time for the same object stands. With no time, it is due whatever the clock says.</summary>
    /// <returns>Whether it needs nothing more from its object: the host has stored it or, for data on disks, has no room for it.</returns>
    public bool Order(PendingDeletion deletion)
    {
        var key = KeyOf(deletion);

        // A status holds whole seconds.
        var after = deletion.After?.ToUniversalTime().AddTicks(-(deletion.After.Value.Ticks % TimeSpan.TicksPerSecond));
        if (!_all.TryGetValue(key, out var earlier))
        {
            _byName[key.Name] = [.. _byName.GetValueOrDefault(key.Name) ?? [], key];
            Set(key, deletion with { After = after });
        }
        else if (Nullable.Compare(after, earlier.After) < 0 || deletion.Versions?.Except(earlier.Versions ?? []).Any() == true)
        {
            Set(key, deletion with
            {
                After = Nullable.Compare(after, earlier.After) < 0 ? after : earlier.After,
                Versions = [.. (earlier.Versions ?? []).Union(deletion.Versions ?? [])],
            });
        }

        return _recorded?.Contains(key) == true || (!key.InArchive && _all.Count > MaxListed);
    }

    public void End(IEnumerable<PendingDeletion> deletions)
    {
        foreach (var key in deletions.Select(KeyOf).ToList())
        {
            _all.Remove(key);
            _listed = null;
            if (_byName[key.Name].Remove(key) && _byName[key.Name].Count == 0)
            {
                _byName.Remove(key.Name);
            }
        }
    }

    /// <summary>Orders the packs deleted whose time has come. A deletion is over when every node has said that it has none.</summary>
    public void CarryOut()
    {
        if (cluster.Now < _nextRound)
        {
            return;
        }

        _nextRound = cluster.Now + Period;

        // A node whose disk hangs lists a pack as gone before the file is.
        var allReady = cluster.Storage.All(node => node.Ready);
        foreach (var deletion in _all.Values.Where(deletion => deletion.InArchive != true && IsDue(deletion) && !IsBack(deletion)).ToList())
        {
            var name = deletion.Name;
            var packs = cluster.Packs.Of(name).Where(pack => Covers(deletion, pack.Version)).ToList();
            cluster.UpdateClaim(name);
            foreach (var pack in packs)
            {
                cluster.Tombstones.Add(new(name, pack.Version));
                if (cluster.Node(pack.Node) is { Answers: true } node)
                {
                    node.Deletes.Add(new() { Name = name, Version = pack.Version });
                }
            }

            End(allReady && packs.Count == 0 ? [deletion] : []);
        }
    }

    private static Key KeyOf(PendingDeletion deletion) => (deletion.Name, deletion.Id, deletion.InArchive == true);

    private IEnumerable<PendingDeletion> Of(string name) => _byName.TryGetValue(name, out var keys) ? keys.Select(key => _all[key]) : [];

    private void Set(Key key, PendingDeletion deletion)
    {
        _all[key] = deletion;
        _listed = null;
    }

    private bool IsDue(PendingDeletion deletion) => !(deletion.After > cluster.Now.UtcDateTime);

    private bool IsBack(PendingDeletion deletion) =>
        cluster.Objects.TryGetValue(deletion.Name, out var state) && (deletion.Id ?? state.Id) == state.Id;

    private bool Covers(PendingDeletion deletion, string version)
    {
        if (cluster.Objects.TryGetValue(deletion.Name, out var state))
        {
            return deletion.Versions?.Contains(version) == true && BelongsToAnother(state, version);
        }

        // A node that was away may have a version that the deletion did not know of.
        return deletion.Versions is not { } versions
            || versions.Contains(version)
            || (versions.Any(listed => VersionIds.IsNewer(listed, version))
                && !OnDisksOf(deletion.Name).Any(other => other.Versions?.Contains(version) == true));
    }
}
