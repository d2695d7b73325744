using Rondo.Api.Clusters;

namespace Rondo.Control.Driver;

/// <summary>
/// Data that is to be deleted although its object is gone already: it is in its grace, or on a node that is away. The host keeps the
/// list through restarts. If the list is lost, the data merely stays, as unclaimed.
/// </summary>
internal sealed class Deletions(ClusterState cluster)
{
    /// <summary>The list must fit in a resource's status.</summary>
    private const int MaxListed = 2000;

    /// <summary>For a deletion with no grace. The present would not do, since the clock may be ahead and be put right later.</summary>
    public static readonly DateTimeOffset AtOnce = DateTimeOffset.UnixEpoch;

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private readonly SortedDictionary<string, DateTimeOffset> _dueAt = new(StringComparer.Ordinal);
    private HashSet<string>? _recorded;
    private DateTimeOffset _nextRound;
    private PendingDeletion[]? _listed;

    /// <summary>The same instance for as long as nothing changes.</summary>
    public IReadOnlyList<PendingDeletion> Listed => _listed ??=
    [
        .. _dueAt.Take(MaxListed)
            .Select(pair => new PendingDeletion { Name = pair.Key, After = pair.Value == AtOnce ? null : pair.Value.UtcDateTime }),
    ];

    public bool IsDue(string name) => _dueAt.TryGetValue(name, out var due) && due <= cluster.Now;

    /// <summary>Whether a deletion needs nothing more from its object: the host has stored it, or has no room for it.</summary>
    public bool IsRecorded(string name) => _recorded?.Contains(name) == true || _dueAt.Count > MaxListed;

    /// <summary>Takes the list as the host has stored it. The first one is an earlier driver's, and is carried on.</summary>
    public void TakeRecord(IReadOnlyList<PendingDeletion> stored)
    {
        foreach (var deletion in _recorded is null ? stored : [])
        {
            Order(deletion.Name, deletion.After ?? AtOnce);
        }

        var before = _recorded;
        _recorded = [.. stored.Select(deletion => deletion.Name)];
        cluster.Signal(_recorded.Except(before ?? []));
    }

    /// <summary>An earlier time for the same name stands.</summary>
    public void Order(string name, DateTimeOffset after)
    {
        // A status holds whole seconds.
        after = DateTimeOffset.FromUnixTimeSeconds(after.ToUnixTimeSeconds());
        if (!_dueAt.TryGetValue(name, out var due) || after < due)
        {
            _dueAt[name] = after;
            _listed = null;
        }
    }

    public void Cancel(string name)
    {
        if (_dueAt.Remove(name))
        {
            _listed = null;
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
        foreach (var name in _dueAt.Keys.Where(name => IsDue(name) && !cluster.Objects.ContainsKey(name)).ToList())
        {
            cluster.UpdateClaim(name);
            foreach (var pack in cluster.Packs.Of(name))
            {
                cluster.Tombstones.Add(new(name, pack.Version));
                if (cluster.Node(pack.Node) is { Answers: true } node)
                {
                    node.Deletes.Add(new() { Name = name, Version = pack.Version });
                }
            }

            if (allReady && cluster.Packs.Of(name).Count == 0)
            {
                Cancel(name);
            }
        }
    }
}
