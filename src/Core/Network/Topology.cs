namespace Rondo.Core.Network;

/// <summary>One direction of a connection.</summary>
internal readonly record struct Link(string From, string To)
{
    public override string ToString() => $"{From}->{To}";
}

/// <summary>The links that chunks cross on their way between two nodes.</summary>
internal abstract class Topology
{
    /// <summary>Empty when either node is unknown.</summary>
    public IReadOnlyList<Link> Route(string from, string to)
    {
        var path = from == to ? [] : Path(from, to);
        return [.. path.Zip(path.Skip(1), (a, b) => new Link(a, b))];
    }

    protected abstract IReadOnlyList<string> Path(string from, string to);
}

internal readonly record struct Site(string Host, string Zone);

/// <summary>A tree in which each pod links to its host, each host to its zone, and each zone to one core.</summary>
internal sealed class TreeTopology(IReadOnlyDictionary<string, Site> sites) : Topology
{
    private const string Core = "core";

    /// <summary>One direction of each connection, the one that leads toward the core.</summary>
    public IEnumerable<Link> Uplinks() => sites.SelectMany(IEnumerable<Link> (node) =>
        [new(node.Key, Host(node.Value)), new(Host(node.Value), Zone(node.Value)), new(Zone(node.Value), Core)]);

    protected override IReadOnlyList<string> Path(string from, string to)
    {
        if (!sites.TryGetValue(from, out var a) || !sites.TryGetValue(to, out var b))
        {
            return [];
        }

        if (a == b)
        {
            return [from, Host(a), to];
        }

        if (a.Zone == b.Zone)
        {
            return [from, Host(a), Zone(a), Host(b), to];
        }

        return [from, Host(a), Zone(a), Core, Zone(b), Host(b), to];
    }

    private static string Host(Site site) => site.Host.Length > 0 ? $"host/{site.Host}" : "host";

    private static string Zone(Site site) => site.Zone.Length > 0 ? $"zone/{site.Zone}" : "zone";
}

internal readonly record struct Cell(int Row, int Column)
{
    public override string ToString() => $"r{Row}c{Column}";
}

/// <summary>A grid with XY routes: along the row first, then along the column.</summary>
internal sealed class MeshTopology(IReadOnlyDictionary<string, Cell> cells) : Topology
{
    protected override IReadOnlyList<string> Path(string from, string to)
    {
        if (!cells.TryGetValue(from, out var at) || !cells.TryGetValue(to, out var end))
        {
            return [];
        }

        List<string> path = [at.ToString()];
        while (at != end)
        {
            at = at.Column != end.Column
                ? at with { Column = at.Column + Math.Sign(end.Column - at.Column) }
                : at with { Row = at.Row + Math.Sign(end.Row - at.Row) };
            path.Add(at.ToString());
        }

        return path;
    }
}
