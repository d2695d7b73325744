using System.Security.Cryptography;
using System.Text;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Core.Planning;
using Rondo.Media.Ingest;

namespace Rondo.Control.Objects;

/// <summary>What an object's spec asks for, with the cluster's defaults filled in.</summary>
/// <param name="LayoutKey">Changes when the object is to be placed afresh.</param>
internal sealed record DesiredState(string Fingerprint, TimeSpan ChunkDuration, LayoutChoice Layout, string LayoutKey)
{
    public static DesiredState Of(MediaObject resource, LayoutSpec defaults, string? clusterRebalance)
    {
        var chunkDuration = (resource.Spec.Layout?.ChunkDuration ?? defaults.ChunkDuration).Value;
        var fingerprint = IngestFingerprint.Of(resource.Spec, chunkDuration);
        if (resource.Annotation(ObjectAnnotations.SourceRevision) is { } revision)
        {
            fingerprint += $"-{Digest(revision)}";
        }

        var layout = LayoutOf(resource.Spec.Layout, defaults);
        var rebalance = (Object: resource.Annotation(ObjectAnnotations.Rebalance), Cluster: clusterRebalance);
        var key = $"{layout.StripeFactor}/{layout.Stagger}/{layout.Copies}/{rebalance.Object}/{rebalance.Cluster}";
        return new(fingerprint, chunkDuration, layout, Digest(key));
    }

    public static LayoutChoice LayoutOf(ObjectLayoutSpec? own, LayoutSpec defaults) =>
        new(
            own?.StripeFactor ?? defaults.StripeFactor,
            own?.Stagger ?? defaults.Stagger,
            defaults.Overlap,
            own?.Copies ?? defaults.Copies);

    /// <summary>Why the layout cannot be had on this many nodes, or null.</summary>
    public static string? Shortfall(LayoutChoice layout, int nodes) => layout.MinNodes <= nodes
        ? null
        : $"The layout needs {layout.MinNodes} storage nodes and the cluster has {nodes}. "
            + $"Lower layout.{(layout.StripeFactor > nodes ? "stripeFactor" : "copies")} or raise storage.replicas.";

    private static string Digest(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 6);
}
