using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Sidecar.Admin;

/// <summary>The answer to <c>GET /api/cluster</c>.</summary>
internal sealed record ClusterView(string Name, long MapNumber, IReadOnlyList<NodeView> Nodes, MediaClusterSpec Spec)
{
    /// <summary>Where viewers connect, if that is known.</summary>
    public string? ViewerUrl { get; init; }

    /// <summary>Whether this admin port relays the player's requests.</summary>
    public bool CanPlay { get; init; } = true;

    /// <summary>Whether the caller's token lets it change objects.</summary>
    public bool MayChange { get; init; }

    /// <summary>Who is asking, as the record of changes names them.</summary>
    public string? Caller { get; init; }

    public bool TakesUploads { get; init; } = true;

    /// <summary>Settings that cannot do what was meant, and why nothing is archived.</summary>
    public IReadOnlyList<string>? Warnings { get; init; }

    /// <summary>Whether it can add viewers of its own. Only <c>rondo up</c> can, and knows all that is below.</summary>
    public bool HasCrowd { get; init; }

    /// <summary>The first of the files that an import has left out or lost, each with the cause.</summary>
    public IReadOnlyList<string>? LeftOut { get; init; }

    public int? LeftOutCount { get; init; }

    /// <summary>Why data cannot leave a draining node.</summary>
    public string? DrainHeld { get; init; }

    /// <summary>Names with stored data but no object.</summary>
    public IReadOnlyList<string>? Unclaimed { get; init; }

    /// <summary>When the data of some of those is deleted.</summary>
    public IReadOnlyList<PendingDeletion>? Deletions { get; init; }

    /// <summary>When the copies that objects lack will be back.</summary>
    public string? Healing { get; init; }
}

/// <param name="Report">Absent while the node does not answer.</param>
internal sealed record NodeView(string Name, Role Role, bool Ready, string Address, string AdminAddress, NodeReport? Report)
{
    private const int DefaultAdminPort = 8081;

    /// <summary>Under <c>rondo up</c>, while the process lives.</summary>
    public int? Pid { get; init; }

    public bool Draining { get; init; }

    public bool Slow { get; init; }

    public string? Host { get; init; }

    public string? Zone { get; init; }

    /// <summary>With topology Mesh.</summary>
    public int? Row { get; init; }

    public int? Column { get; init; }

    public static NodeView Of(Member member, NodeReport? report, MediaClusterSpec spec)
    {
        var mesh = spec.Network.Topology == NetworkTopology.Mesh;
        var admin = member.AdminAddress != ""
            ? member.AdminAddress
            : $"{member.Address[..(member.Address.LastIndexOf(':') + 1)]}{DefaultAdminPort}";
        return new(member.Name, member.Role, report?.Ready == true, member.Address, admin, report)
        {
            Draining = member.Draining,
            Slow = report.HasSlowDisk(),
            Host = member.Host == "" ? null : member.Host,
            Zone = member.Zone == "" ? null : member.Zone,
            Row = mesh ? member.Row : null,
            Column = mesh ? member.Column : null,
        };
    }
}
