using Rondo.Publishing;

namespace Rondo.Sidecar.Admin;

/// <summary>What the admin site shows. A node answers from its map, and <c>rondo up</c> from its driver.</summary>
internal interface IAdminSource
{
    bool Ready { get; }

    ApiPolicy Policy { get; }

    /// <summary>Whether a remote caller gets the metrics without a token.</summary>
    bool MetricsAreOpen { get; }

    /// <summary>Each MediaObject as JSON, in order of name.</summary>
    IEnumerable<string> Objects();

    string? Object(string name);

    Task<ClusterView> ClusterAsync(CancellationToken cancel);

    /// <summary>Writes Prometheus's text format.</summary>
    Task WriteMetricsAsync(Stream output, CancellationToken cancel);
}
