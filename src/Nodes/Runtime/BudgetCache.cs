using System.Diagnostics.CodeAnalysis;
using Rondo.Core;

namespace Rondo.Nodes.Runtime;

/// <summary>Keeps the most recently used values whose weights fit a budget. A pinned value is kept outside the budget.</summary>
/// <param name="evicted">Told of each value that leaves, for whatever reason.</param>
internal sealed class BudgetCache<TKey, TValue>(long budget, Action<TValue>? evicted = null)
    where TKey : notnull
{
    private readonly Dictionary<TKey, LinkedListNode<Entry>> _entries = [];
    private readonly LinkedList<Entry> _oldestFirst = new();

    /// <summary>Lowering it evicts at once.</summary>
    public long Budget
    {
        get;
        set
        {
            field = value;
            Trim();
        }
    } = budget;

    /// <summary>Of the values that are not pinned.</summary>
    public long Weight { get; private set; }

    public bool TryUse(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        if (!_entries.TryGetValue(key, out var node))
        {
            value = default;
            return false;
        }

        Unlist(node);
        List(node);
        value = node.Value.Value;
        return true;
    }

    /// <summary>Takes the place of any value under the key, and keeps that one's pins.</summary>
    public void Set(TKey key, TValue value, long weight)
    {
        var pins = _entries.GetValueOrDefault(key)?.Value.Pins ?? 0;
        Remove(key);
        var node = new LinkedListNode<Entry>(new(key, value, weight, pins));
        _entries.Add(key, node);
        List(node);
        Trim();
    }

    /// <summary>
    /// Keeps the key's value until <see cref="Unpin"/> has been called as often. The value is added if the key is missing.
    /// </summary>
    public void Pin(TKey key, TValue value, long weight)
    {
        if (!_entries.TryGetValue(key, out var node))
        {
            node = new(new(key, value, weight, Pins: 0));
            _entries.Add(key, node);
        }

        Unlist(node);
        node.ValueRef.Pins++;
    }

    public void Unpin(TKey key)
    {
        var node = _entries[key];
        Invariant.Check(node.Value.Pins > 0, "only a pinned value is unpinned");
        node.ValueRef.Pins--;
        List(node);
        Trim();
    }

    public void Remove(TKey key)
    {
        if (_entries.Remove(key, out var node))
        {
            Unlist(node);
            evicted?.Invoke(node.Value.Value);
        }
    }

    /// <summary>Evicts from the least recently used on, up to the first value that should stay.</summary>
    public void EvictWhile(Func<TValue, bool> unwanted)
    {
        while (_oldestFirst.First is { } oldest && unwanted(oldest.Value.Value))
        {
            Remove(oldest.Value.Key);
        }
    }

    private void Trim()
    {
        while (Weight > Budget && _oldestFirst.First is { } oldest)
        {
            Remove(oldest.Value.Key);
        }
    }

    private void List(LinkedListNode<Entry> node)
    {
        if (node.Value.Pins == 0)
        {
            _oldestFirst.AddLast(node);
            Weight += node.Value.Weight;
        }
    }

    private void Unlist(LinkedListNode<Entry> node)
    {
        if (node.List is not null)
        {
            _oldestFirst.Remove(node);
            Weight -= node.Value.Weight;
        }
    }

    private record struct Entry(TKey Key, TValue Value, long Weight, int Pins);
}
