using System.Security.Cryptography;
using System.Text;
using k8s.Models;

namespace Rondo.Api.Objects;

/// <summary>A MediaObject without anything secret, as nodes hold it and the admin API shows it.</summary>
internal static class PublicResource
{
    private const int TagBytes = 12;

    public static string ToJson(MediaObject resource) => ToJson(resource, resource.Status ?? new());

    public static string ToJson(MediaObject resource, MediaObjectStatus status)
    {
        // Annotations are left out because kubectl copies the whole spec into one.
        var metadata = new V1ObjectMeta
        {
            Name = resource.Metadata.Name,
            NamespaceProperty = resource.Metadata.NamespaceProperty,
            Uid = resource.Metadata.Uid,
            Generation = resource.Metadata.Generation,
            Labels = resource.Metadata.Labels,
            CreationTimestamp = resource.CreatedAt(),
            DeletionTimestamp = resource.Metadata.DeletionTimestamp ?? DeletionOrderedAt(resource),
        };
        return ApiJson.Write(resource with { Metadata = metadata, Spec = HiddenValues.Hide(resource.Spec), Status = status });
    }

    /// <summary>
    /// The same for a resource and its public form. It changes with all that a caller can change, but not with the status, or a
    /// running ingest would fail every If-Match.
    /// </summary>
    public static string ETagOf(MediaObject resource)
    {
        var metadata = resource.Metadata;
        var labels = metadata.Labels?.OrderBy(label => label.Key, StringComparer.Ordinal).ToList() ?? [];
        var facts = ApiJson.Write(new { metadata.Name, metadata.Uid, metadata.Generation, labels, Deleted = resource.IsBeingDeleted() });
        return $"\"{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(facts)), 0, TagBytes)}\"";
    }

    private static DateTime? DeletionOrderedAt(MediaObject resource) =>
        resource.IsBeingDeleted() ? resource.TimeIn(ObjectAnnotations.DeleteOrdered) ?? DateTime.UnixEpoch : null;
}
