using Rondo.Api.Clusters;
using Rondo.Control.Objects;
using Rondo.Core.Network;
using Rondo.Protocol;

namespace Rondo.Control.Driver;

/// <summary>Finds settings that are valid, but cannot do what their author meant.</summary>
internal static class SpecWarnings
{
    private const int MaxLinksNamed = 5;

    /// <param name="placesKnown">Whether every member has its host yet. Links name hosts.</param>
    public static IEnumerable<string> Of(MediaClusterSpec spec, IReadOnlyList<Member> members, bool placesKnown)
    {
        var copies = DesiredState.LayoutOf(null, spec.Layout).CopiesOn(spec.Storage.Replicas);
        var failures = spec.Admission.FailuresToTolerate;
        if (failures >= copies)
        {
            yield return $"admission.failuresToTolerate is {failures}, which needs layout.copies of {failures + 1}, not {copies}.";
        }

        foreach (var name in spec.Storage.RetiredNodes?.Where(name => !IsStorageName(name)) ?? [])
        {
            yield return $"storage.retiredNodes has {name}, which is not the name of a storage node, such as storage-1.";
        }

        if (placesKnown && spec.Network.Links is { Count: > 0 } links)
        {
            var real = Connections(spec.Network, members).ToHashSet();
            var unknown = links.Where(link => !real.Contains(new(link.From, link.To)) && !real.Contains(new(link.To, link.From)));
            foreach (var link in unknown.Take(MaxLinksNamed))
            {
                yield return $"network.links has a link from {link.From} to {link.To}, and the network has none such.";
            }
        }
    }

    private static bool IsStorageName(string name) => name.Split('-') is ["storage", var ordinal] && byte.TryParse(ordinal, out _);

    /// <summary>One direction of each.</summary>
    private static IEnumerable<Link> Connections(NetworkSpec network, IReadOnlyList<Member> members)
    {
        if (network is not { Rows: { } rows, Columns: { } columns })
        {
            return new TreeTopology(members.Sites().ToDictionary(node => node.Name, node => node.Site)).Uplinks();
        }

        return
            from row in Enumerable.Range(0, rows)
            from column in Enumerable.Range(0, columns)
            from next in new Cell[] { new(row + 1, column), new(row, column + 1) }
            where next.Row < rows && next.Column < columns
            select new Link(new Cell(row, column).ToString(), next.ToString());
    }
}
