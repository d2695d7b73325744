using Rondo.Api;
using Rondo.Api.Objects;

namespace Rondo.Ingest;

/// <summary>The value of the annotation <see cref="ObjectAnnotations.Restored"/>.</summary>
internal static class RestoredMark
{
    /// <summary>It holds a digest of the spec, so that a change of source still ingests.</summary>
    public static string Of(MediaObjectSpec spec, string fingerprint) =>
        $"{fingerprint}@{Digests.Of(IngestFingerprint.Earlier.OfAll(spec, spec.Layout?.ChunkDuration?.Value ?? TimeSpan.Zero))}";
}
