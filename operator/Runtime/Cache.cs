namespace Rondo.Operator.Runtime;

/// <summary>
/// The operator's copy of all resources of one kind. An older revision never replaces a newer one, so each reconcile sees what
/// the previous one wrote.
/// </summary>
internal sealed class Cache<T> where T : class, IKubernetesObject<V1ObjectMeta>
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Dictionary<string, T>> _spaces = [];

    // The last revision that the watch of each scope delivered. A scope is a namespace, or empty for all of them.
    private readonly Dictionary<string, ulong> _seen = [];

    /// <summary>Gives the entity before and after; null means that it did not exist.</summary>
    public event Action<T?, T?>? Changed;

    public T? this[ResourceKey key]
    {
        get
        {
            lock (_gate)
            {
                return _spaces.GetValueOrDefault(key.Namespace)?.GetValueOrDefault(key.Name);
            }
        }
    }

    public IReadOnlyList<T> In(string space)
    {
        lock (_gate)
        {
            return _spaces.TryGetValue(space, out var entities) ? [.. entities.Values] : [];
        }
    }

    /// <summary>Whether the namespace has been listed. Until then, an entity that is not in the cache may still exist.</summary>
    public bool Synced(string space)
    {
        lock (_gate)
        {
            return _seen.ContainsKey("") || _seen.ContainsKey(space);
        }
    }

    /// <summary>Stores the server's response to a write, unless the watch is already past that revision.</summary>
    public void Remember(T? written)
    {
        if (written is null)
        {
            return;
        }

        lock (_gate)
        {
            var revision = Entity<T>.Revision(written);
            var watched = Math.Max(_seen.GetValueOrDefault(""), _seen.GetValueOrDefault(written.Namespace()));
            if (revision > watched)
            {
                Store(ResourceKey.Of(written), written, revision);
            }
        }
    }

    /// <summary>Applies one event from the watch of a scope.</summary>
    public void Observe(string scope, T entity, bool deleted)
    {
        var key = ResourceKey.Of(entity);
        var revision = Entity<T>.Revision(entity);
        T? before;
        bool stored;
        lock (_gate)
        {
            before = this[key];
            _seen[scope] = revision;
            stored = Store(key, deleted ? null : entity, revision);
        }

        if (!stored)
        {
            return;
        }

        if (deleted)
        {
            Announce(before ?? entity, null);
        }
        else
        {
            Announce(before, entity);
        }
    }

    /// <summary>Applies a complete list of a scope. An entity that is not in it was deleted while no watch was open.</summary>
    public void Replace(string scope, IReadOnlyList<T> listed, ulong revision)
    {
        List<(T? Before, T? After)> changes = [];
        lock (_gate)
        {
            var now = listed.ToDictionary(ResourceKey.Of);
            var known = _spaces.Where(space => scope.Length == 0 || space.Key == scope).SelectMany(space => space.Value.Values);
            foreach (var key in known.Select(ResourceKey.Of).Union(now.Keys).ToList())
            {
                var before = this[key];
                var after = now.GetValueOrDefault(key);
                if (before?.ResourceVersion() == after?.ResourceVersion())
                {
                    continue;
                }

                var stored = Store(key, after, revision);
                if (stored)
                {
                    changes.Add((before, after));
                }
            }

            _seen[scope] = revision;
        }

        foreach (var (before, after) in changes)
        {
            Announce(before, after);
        }
    }

    private void Announce(T? before, T? after)
    {
        if (before is not null && after is not null && before.Uid() != after.Uid())
        {
            // The entity was deleted and recreated, which is announced as two changes.
            Changed?.Invoke(before, null);
            before = null;
        }

        Changed?.Invoke(before, after);
    }

    /// <summary>Stores an entity, or removes it if null. Returns false, and does neither, if the cache has a newer revision.</summary>
    private bool Store(ResourceKey key, T? entity, ulong asOf)
    {
        if (this[key] is { } held && Entity<T>.Revision(held) > asOf)
        {
            return false;
        }

        if (!_spaces.TryGetValue(key.Namespace, out var space))
        {
            space = [];
            _spaces[key.Namespace] = space;
        }

        if (entity is not null)
        {
            space[key.Name] = entity;
        }
        else
        {
            space.Remove(key.Name);
        }

        if (space.Count == 0)
        {
            _spaces.Remove(key.Namespace);
        }

        return true;
    }
}
