using System.Collections.Immutable;

namespace Rondo.Control.Driver;

/// <summary>What one object adds to the observation of its cluster.</summary>
/// <param name="Nodes">The storage nodes that it needs.</param>
/// <param name="DrainHeld">Why it cannot leave a draining node.</param>
internal sealed record Footprint(
    IReadOnlyCollection<string> Nodes, bool Degraded = false, bool Moving = false, string? DrainHeld = null)
{
    /// <summary>The size of one copy.</summary>
    public long Bytes { get; init; }

    /// <summary>What each node will hold of it when any move is done.</summary>
    public IReadOnlyDictionary<string, long> Shares { get; init; } = ImmutableDictionary<string, long>.Empty;

    /// <summary>Its size, times the part of its rebuilding that is still to do; 0 unless that has begun or is in line.</summary>
    public long BytesToHeal { get; init; }

    public bool LacksRoom { get; init; }

    /// <summary>A host that has two copies of one of its chunks.</summary>
    public string? SharedHost { get; init; }
}

/// <summary>Keeps running totals of the objects' footprints, so that observing the cluster does not loop over its objects.</summary>
internal sealed class Footprints
{
    private readonly Dictionary<string, Footprint> _footprints = [];
    private readonly Dictionary<string, int> _objectsByNode = [];
    private readonly Dictionary<string, long> _bytesByNode = [];
    private readonly SortedDictionary<string, string> _held = new(StringComparer.Ordinal);
    private readonly SortedDictionary<string, int> _objectsBySharedHost = new(StringComparer.Ordinal);

    public int Degraded { get; private set; }

    public int Moving { get; private set; }

    public int WithoutRoom { get; private set; }

    /// <summary>Of one copy of every object.</summary>
    public long Bytes { get; private set; }

    public long MeanBytes => Bytes / Math.Max(1, _footprints.Count);

    public long BytesToHeal { get; private set; }

    /// <summary>Why the first blocked object cannot leave a draining node, and how many more are blocked; null when none is.</summary>
    public string? DrainHeld
    {
        get
        {
            if (_held.Count == 0)
            {
                return null;
            }

            var (name, reason) = _held.First();
            var others = _held.Count > 1 ? $" {_held.Count - 1} more cannot move." : "";
            return $"{name}: {reason}{others}";
        }
    }

    /// <summary>The hosts that have two copies of some chunk.</summary>
    public IEnumerable<string> SharedHosts => _objectsBySharedHost.Where(host => host.Value > 0).Select(host => host.Key);

    public bool Needs(string node) => _objectsByNode.GetValueOrDefault(node) > 0;

    /// <summary>What a node will hold when the moves under way are done. Old packs that are about to go do not count.</summary>
    public long BytesOn(string node) => _bytesByNode.GetValueOrDefault(node);

    public void Set(string name, Footprint footprint)
    {
        Remove(name);
        _footprints[name] = footprint;
        Count(footprint, 1);
        if (footprint.DrainHeld is { } reason)
        {
            _held[name] = reason;
        }
    }

    public void Remove(string name)
    {
        if (_footprints.Remove(name, out var footprint))
        {
            Count(footprint, -1);
            _held.Remove(name);
        }
    }

    private void Count(Footprint footprint, int sign)
    {
        Degraded += footprint.Degraded ? sign : 0;
        Moving += footprint.Moving ? sign : 0;
        WithoutRoom += footprint.LacksRoom ? sign : 0;
        Bytes += sign * footprint.Bytes;
        BytesToHeal += sign * footprint.BytesToHeal;
        if (footprint.SharedHost is { } host)
        {
            _objectsBySharedHost[host] = _objectsBySharedHost.GetValueOrDefault(host) + sign;
        }

        foreach (var (node, bytes) in footprint.Shares)
        {
            _bytesByNode[node] = BytesOn(node) + (sign * bytes);
        }

        foreach (var node in footprint.Nodes)
        {
            _objectsByNode[node] = _objectsByNode.GetValueOrDefault(node) + sign;
        }
    }
}
