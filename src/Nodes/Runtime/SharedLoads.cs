namespace Rondo.Nodes.Runtime;

/// <summary>Lets callers who want the same thing at the same time wait for one load of it.</summary>
internal sealed class SharedLoads<TKey, TValue>
    where TKey : notnull
{
    private readonly Dictionary<TKey, Task<TValue>> _loading = [];

    public async Task<TValue> GetAsync(TKey key, Func<Task<TValue>> load)
    {
        if (_loading.TryGetValue(key, out var underWay))
        {
            return await underWay;
        }

        var loading = load();
        _loading.Add(key, loading);
        try
        {
            return await loading;
        }
        finally
        {
            _loading.Remove(key);
        }
    }
}
