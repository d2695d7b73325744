using System.Security.Cryptography;
using System.Text;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Core.Planning;
using Rondo.Media.Ingest;

namespace Rondo.Control.Objects;

/// <summary>What an object's spec asks for, with the cluster's defaults filled in.</summary>
/// <param name="LayoutKey">A digest of the layout and the rebalance annotations. When it changes, the object is placed again.</param>
internal sealed record DesiredState(string Fingerprint, TimeSpan ChunkDuration, LayoutChoice Layout, string LayoutKey)
{
    private const int DigestBytes = 6;

    /// <summary>In a fingerprint, comes between the part for the source and the part for the subtitle files.</summary>
    private const char SubtitleMark = '.';

    /// <summary>Stands for <see cref="LayoutKey"/> on a placement that went around a node, so that it is looked at again.</summary>
    public string MakeshiftKey => $"{LayoutKey}-makeshift";

    /// <summary>What release 0.1.0 made of the same spec.</summary>
    private string EarlierFingerprint { get; init; } = "";

    /// <summary>That of an archived version which is said to be made from this spec.</summary>
    private string? RestoredFingerprint { get; init; }

    public static DesiredState Of(MediaObject resource, LayoutSpec defaults, string? clusterRebalance)
    {
        var chunkDuration = (resource.Spec.Layout?.ChunkDuration ?? defaults.ChunkDuration).Value;
        var sourceRevision = resource.Annotation(ObjectAnnotations.SourceRevision);
        var subtitleRevision = resource.Annotation(ObjectAnnotations.SubtitleRevision);
        var fingerprint = IngestFingerprint.OfMedia(resource.Spec, chunkDuration) + Suffix(sourceRevision);
        var earlier = fingerprint;
        if (IngestFingerprint.OfSubtitles(resource.Spec) is { } subtitles)
        {
            fingerprint += SubtitleMark + Digest(subtitles + subtitleRevision);
            var bothRevisions = subtitleRevision is null ? sourceRevision : sourceRevision + subtitleRevision;
            earlier = IngestFingerprint.OfAll(resource.Spec, chunkDuration) + Suffix(bothRevisions);
        }

        var layout = LayoutOf(resource.Spec.Layout, defaults);
        var objectRebalance = resource.Annotation(ObjectAnnotations.Rebalance);
        var key = $"{layout.StripeFactor}/{layout.Stagger}/{layout.Copies}/{objectRebalance}/{clusterRebalance}";
        var restored = resource.Annotation(ObjectAnnotations.Restored);
        var claimed = restored?.Split('@')[0];
        return new(fingerprint, chunkDuration, layout, Digest(key))
        {
            EarlierFingerprint = earlier,
            RestoredFingerprint = claimed is not null && restored == RestoredMark(resource.Spec, claimed) ? claimed : null,
        };
    }

    /// <summary>The value of the annotation. It holds a digest of the spec, so that a change of source still ingests.</summary>
    public static string RestoredMark(MediaObjectSpec spec, string fingerprint) =>
        $"{fingerprint}@{Digest(IngestFingerprint.OfAll(spec, spec.Layout?.ChunkDuration?.Value ?? TimeSpan.Zero))}";

    /// <summary>The cluster's ladder is no part of the fingerprint, so that setting it leaves stored titles alone.</summary>
    public static MediaObjectSpec ToIngest(MediaObjectSpec spec, LayoutSpec defaults) =>
        spec.Layout?.Ladder is null && defaults.Ladder is { } ladder
            ? spec with { Layout = (spec.Layout ?? new()) with { Ladder = ladder } }
            : spec;

    /// <summary>Whether a version with this fingerprint lacks nothing but the right subtitle files.</summary>
    public bool HasMediaOf(string fingerprint) => fingerprint.Split(SubtitleMark)[0] == Fingerprint.Split(SubtitleMark)[0];

    /// <summary>Whether a version with this fingerprint was made from the spec.</summary>
    public bool IsMetBy(string fingerprint) =>
        fingerprint == Fingerprint || fingerprint == EarlierFingerprint || fingerprint == RestoredFingerprint;

    public static LayoutChoice LayoutOf(ObjectLayoutSpec? own, LayoutSpec defaults) =>
        new(
            own?.StripeFactor ?? defaults.StripeFactor,
            own?.Stagger ?? defaults.Stagger,
            defaults.Overlap,
            own?.Copies ?? defaults.Copies);

    /// <summary>Why the layout does not fit on this many storage nodes; null when it fits.</summary>
    public static string? Shortfall(LayoutChoice layout, int nodes)
    {
        if (layout.MinNodes <= nodes)
        {
            return null;
        }

        var setting = layout.StripeFactor > nodes ? "stripeFactor" : "copies";
        return $"The layout needs {layout.MinNodes} storage nodes and the cluster has {nodes}. "
            + $"Lower layout.{setting} or raise storage.replicas.";
    }

    private static string Suffix(string? revision) => revision is null ? "" : $"-{Digest(revision)}";

    private static string Digest(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, DigestBytes);
}
