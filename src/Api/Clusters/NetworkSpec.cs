using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public enum NetworkTopology
{
    Tree,
    Mesh,
}

[Rule(
    "self.topology == 'Mesh' ? has(self.rows) && has(self.columns) : !has(self.rows) && !has(self.columns)",
    "rows and columns go with topology Mesh, and only with it")]
public sealed record NetworkSpec
{
    [Description("Tree follows the pods' hosts and zones. Mesh is a grid with XY routes.")]
    public NetworkTopology Topology { get; init; } = NetworkTopology.Tree;

    [Description("Bytes a second that a link carries in each direction.")]
    [Bounds(1e4, 1e12)]
    public Quantity LinkBandwidth { get; init; } = Quantity.Parse("1250M");

    [Description("The height of the mesh.")]
    [Bounds(1, 32)]
    public int? Rows { get; init; }

    [Description("The width of the mesh.")]
    [Bounds(1, 32)]
    public int? Columns { get; init; }

    [Description("Links whose bandwidth differs from linkBandwidth.")]
    [Bounds(0, 1024)]
    public IReadOnlyList<LinkSpec>? Links { get; init; }

    [Description("Bytes a second toward all viewers together, headers included: 125M for a gigabit. Left out: measured.")]
    [Bounds(1e4, 1e12)]
    public Quantity? Uplink { get; init; }

    [Description("Viewers who share a narrower link beyond the uplink. A viewer belongs to the first site that lists its address.")]
    [Bounds(0, 64)]
    public IReadOnlyList<SiteSpec>? Sites { get; init; }
}

[Rule("self.name != 'uplink'", "a site cannot be named uplink")]
public sealed record SiteSpec
{
    [Description("Names the link in refusals, metrics and the console.")]
    [Pattern("^[a-z0-9]([-a-z0-9]*[a-z0-9])?$")]
    [Bounds(1, 63)]
    public required string Name { get; init; }

    [Description("Its viewers' addresses.")]
    [Bounds(1, 64)]
    public required IReadOnlyList<AddressRange> Addresses { get; init; }

    [Description("Bytes a second that its link carries, headers included. Left out: measured.")]
    [Bounds(1e4, 1e12)]
    public Quantity? Bandwidth { get; init; }
}

public sealed record LinkSpec
{
    [Description("Where the link starts: a cell such as r0c1 on a mesh; a node, host/NAME, zone/NAME or core on a tree.")]
    [Bounds(1, 260)]
    public required string From { get; init; }

    [Description("Where the link ends. The way back is a link of its own.")]
    [Bounds(1, 260)]
    public required string To { get; init; }

    [Description("Bytes a second that it carries.")]
    [Bounds(1e3, 1e12)]
    public required Quantity Bandwidth { get; init; }
}
