using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Ingest;

namespace Rondo.Library;

/// <summary>Makes what a bucket holds of an object into a manifest, with which a cluster adopts the object's data.</summary>
internal static class ArchivedManifest
{
    /// <param name="version">Of the record that the object was found in. Empty for a spec's own file, which is a manifest already.</param>
    public static string Of(string resourceJson, string version, string fingerprint)
    {
        if (version == "")
        {
            return resourceJson;
        }

        var then = ApiJson.Read<MediaObject>(resourceJson);
        var manifest = new MediaObject { Metadata = new() { Name = then.Metadata.Name, Labels = then.Metadata.Labels }, Spec = then.Spec };
        var status = new RestoredStatus(version, MadeFrom: null, then.Status?.Views);
        return ApiJson.Write(manifest
            .WithAnnotation(ObjectAnnotations.Id, then.Status?.Id)
            .WithAnnotation(ObjectAnnotations.Restored, RestoredMark.Of(then.Spec, fingerprint))
            .WithAnnotation(ObjectAnnotations.RestoredStatus, ApiJson.Write(status)));
    }
}
