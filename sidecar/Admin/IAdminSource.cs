using Microsoft.AspNetCore.Http;
using Rondo.Api.Clusters;
using Rondo.Library;
using Rondo.Library.Catalog;
using Rondo.Protocol;

namespace Rondo.Sidecar.Admin;

/// <summary>What the admin site shows. A node answers from its map, and <c>rondo up</c> from its driver.</summary>
internal interface IAdminSource
{
    bool Ready { get; }

    ClusterMap Map { get; }

    MediaClusterSpec Spec { get; }

    /// <summary>A MediaObject as JSON; null when there is none.</summary>
    string? Object(string name);

    /// <summary>Every object, in any order. Each open console asks once a second, so this must cost little.</summary>
    IEnumerable<CatalogEntry> Catalog();

    /// <summary>An object's identity; null when there is no such object.</summary>
    string? IdOf(string name);

    /// <summary>See <see cref="Restoration"/>.</summary>
    /// <param name="manifests">Each a MediaObject as JSON.</param>
    Task<RestoreReport> RestoreAsync(HttpContext context, IReadOnlyList<string> manifests, bool keepExisting);

    Task<ClusterView> ClusterAsync(CancellationToken cancel);

    /// <summary>Writes it to the host's log, which does not depend on the server that keeps the records.</summary>
    void Log(ChangeRecord change);

    /// <summary>Writes Prometheus's text format.</summary>
    Task WriteMetricsAsync(Stream output, CancellationToken cancel);
}
