namespace Rondo.Operator.Runtime;

/// <summary>The operator's copy of one kind. It never goes back in time, so a reconcile sees the writes of the last.</summary>
internal sealed class Cache<T> where T : class, IKubernetesObject<V1ObjectMeta>
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Dictionary<string, T>> _spaces = [];

    // How far the watch of each scope has come. A scope is a namespace, or empty for all of them.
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

    /// <summary>Until this is true, an entity's absence means nothing.</summary>
    public bool Synced(string space)
    {
        lock (_gate)
        {
            return _seen.ContainsKey("") || _seen.ContainsKey(space);
        }
    }

    /// <summary>Keeps the answer to a write, unless the watch is already past it.</summary>
    public void Remember(T? written)
    {
        lock (_gate)
        {
            if (written is not null
                && Entity<T>.Revision(
                    written) > Math.Max(_seen.GetValueOrDefault(""), _seen.GetValueOrDefault(written.Namespace())))
            {
                Store(ResourceKey.Of(written), written, Entity<T>.Revision(written));
            }
        }
    }

    public void Observe(string scope, T entity, bool deleted)
    {
        T? before;
        bool stored;
        lock (_gate)
        {
            before = this[ResourceKey.Of(entity)];
            stored = Store(ResourceKey.Of(entity), deleted ? null : entity, _seen[scope] = Entity<T>.Revision(entity));
        }

        if (stored)
        {
            Announce(before ?? (deleted ? entity : null), deleted ? null : entity);
        }
    }

    /// <summary>Takes a complete list of a scope. What it lacks was deleted while no watch was open.</summary>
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
                if (before?.ResourceVersion() != after?.ResourceVersion() && Store(key, after, revision))
                {
                    changes.Add((before, after));
                }
            }

            _seen[scope] = revision;
        }

        changes.ForEach(change => Announce(change.Before, change.After));
    }

    private void Announce(T? before, T? after)
    {
        if (before is not null && after is not null && before.Uid() != after.Uid())
        {
            Changed?.Invoke(before, null);
            before = null;
        }

        Changed?.Invoke(before, after);
    }

    private bool Store(ResourceKey key, T? entity, ulong asOf)
    {
        if (this[key] is { } held && Entity<T>.Revision(held) > asOf)
        {
            return false;
        }

        var space = _spaces.GetValueOrDefault(key.Namespace) ?? (_spaces[key.Namespace] = []);
        if (entity is not null)
        {
            space[key.Name] = entity;
        }
        else if (space.Remove(key.Name) && space.Count == 0)
        {
            _spaces.Remove(key.Namespace);
        }

        return true;
    }
}
