using k8s.Models;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Media.Ingest;

namespace Rondo.Control.Maps;

/// <summary>Writes a MediaObject without anything secret, so that nodes may hold it and show it in the admin API.</summary>
internal static class PublicResource
{
    public static string ToJson(MediaObject resource, MediaObjectStatus status)
    {
        // Annotations are left out because kubectl copies the whole spec into one.
        var metadata = new V1ObjectMeta
        {
            Name = resource.Metadata.Name,
            NamespaceProperty = resource.Metadata.NamespaceProperty,
            Generation = resource.Metadata.Generation,
            Labels = resource.Metadata.Labels,
        };
        var spec = SpecReferences.WithSources(resource.Spec, WithoutCredentials);
        return ApiJson.Write(resource with { Metadata = metadata, Spec = spec, Status = status });
    }

    private static SourceSpec WithoutCredentials(SourceSpec source) => source with
    {
        Url = source.Url is { } url ? WithoutCredentials(url) : null,
        Proxy = source.Proxy is { } proxy ? WithoutCredentials(proxy) : null,

        // No secret, but every node would hold it for every object.
        CaBundle = null,
    };

    /// <summary>Drops the user info, which may hold a password, and the query, which may hold a signature.</summary>
    private static string WithoutCredentials(string url) => Uri.TryCreate(url, UriKind.Absolute, out var uri)
        ? uri.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped)
        : "";
}
