using Rondo.Protocol;

namespace Rondo.Control.Maps;

/// <summary>The cluster map and its recent changes, so that a node is sent only what it lacks.</summary>
internal sealed class MapLog(TimeProvider time)
{
    private const int MaxChangesKept = 64;

    private readonly Dictionary<string, ObjectEntry> _entries = [];
    private readonly HashSet<string> _changed = [];
    private readonly Queue<Change> _history = [];
    private ClusterRecord _cluster = new();
    private bool _clusterChanged;
    private long _highestForeign;
    private ClusterMap _map = ClusterMap.None;

    /// <summary>The last committed map. Its number is 0 before the first.</summary>
    public ClusterMap Map => _map;

    public long Number => _map.Number;

    /// <summary>A map with this number or a higher one includes every change made so far.</summary>
    public long NextNumber => Number + 1;

    public bool HasChanges => _clusterChanged || _changed.Count > 0 || IsBehindForeignMap;

    private bool IsBehindForeignMap => _highestForeign > 0 && _highestForeign >= Number;

    public void SetCluster(ClusterRecord cluster, IEnumerable<string> warnings)
    {
        cluster.Warnings.Add(warnings);
        _clusterChanged |= !cluster.Equals(_cluster);
        _cluster = cluster;
    }

    public void Set(ObjectEntry entry)
    {
        if (!entry.Equals(_entries.GetValueOrDefault(entry.Name)))
        {
            _entries[entry.Name] = entry;
            _changed.Add(entry.Name);
        }
    }

    public void Remove(string name)
    {
        if (_entries.Remove(name))
        {
            _changed.Add(name);
        }
    }

    /// <summary>
    /// Records that a node holds a map of this number, possibly from another driver. Nodes accept only higher numbers, so the
    /// next map must exceed it.
    /// </summary>
    public void NoteForeign(long number) => _highestForeign = Math.Max(_highestForeign, number);

    public void Commit()
    {
        if (!HasChanges)
        {
            return;
        }

        var number = NextNumber;
        if (IsBehindForeignMap)
        {
            // An earlier driver's last pushes may still be in flight. The time in milliseconds is well above their numbers.
            number = Math.Max(_highestForeign + 1, time.GetUtcNow().ToUnixTimeMilliseconds());
        }

        var change = new Change(Number, _clusterChanged, [.. _changed]);
        _map = _map.Apply(Describe(number, [change], _cluster, name => _entries.GetValueOrDefault(name)));
        _history.Enqueue(change);
        if (_history.Count > MaxChangesKept)
        {
            _history.Dequeue();
        }

        _changed.Clear();
        _changed.TrimExcess();
        _clusterChanged = false;
    }

    /// <summary>The update that brings a node from the map it holds to the latest; null when it has the latest.</summary>
    public MapUpdate? UpdateFrom(long held)
    {
        if (held >= Number)
        {
            return null;
        }

        var changes = _history.SkipWhile(change => change.Base != held).ToList();
        return held == 0 || changes.Count == 0
            ? _map.ToUpdate()
            : Describe(Number, changes, _map.Cluster, name => _map.Objects.GetValueOrDefault(name));
    }

    private static MapUpdate Describe(long number, List<Change> changes, ClusterRecord cluster, Func<string, ObjectEntry?> entryOf)
    {
        var update = new MapUpdate
        {
            Number = number,
            BaseNumber = changes[0].Base,
            Cluster = changes.Exists(change => change.Cluster) ? cluster : null,
        };
        foreach (var name in changes.SelectMany(change => change.Names).Distinct())
        {
            if (entryOf(name) is { } entry)
            {
                update.Objects.Add(entry);
            }
            else
            {
                update.RemovedObjects.Add(name);
            }
        }

        return update;
    }

    private sealed record Change(long Base, bool Cluster, string[] Names);
}
