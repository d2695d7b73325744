using System.Diagnostics.CodeAnalysis;

namespace Rondo.Sidecar;

/// <summary>Keeps the most lately used values whose weights fit a budget. Callers lock it.</summary>
internal sealed class BudgetCache<TKey, TValue>(Action<TValue>? evicted = null)
    where TKey : notnull
{
    private readonly Dictionary<TKey, LinkedListNode<(TKey Key, TValue Value, long Weight)>> _nodes = [];
    private readonly LinkedList<(TKey Key, TValue Value, long Weight)> _byUse = new();

    public long Weight { get; private set; }

    public bool TryUse(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        if (!_nodes.TryGetValue(key, out var node))
        {
            value = default;
            return false;
        }

        _byUse.Remove(node);
        _byUse.AddLast(node);
        value = node.Value.Value;
        return true;
    }

    public void Set(TKey key, TValue value, long weight, long budget)
    {
        Remove(key);
        _nodes[key] = _byUse.AddLast((key, value, weight));
        Weight += weight;
        Trim(budget);
    }

    public void Trim(long budget)
    {
        while (Weight > budget && _byUse.First is { } oldest)
        {
            Remove(oldest.Value.Key);
        }
    }

    public void Remove(TKey key)
    {
        if (_nodes.Remove(key, out var node))
        {
            _byUse.Remove(node);
            Weight -= node.Value.Weight;
            evicted?.Invoke(node.Value.Value);
        }
    }
}
