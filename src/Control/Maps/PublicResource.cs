using System.Text.Json;
using System.Text.Json.Nodes;
using k8s.Models;
using Rondo.Api;
using Rondo.Api.Objects;

namespace Rondo.Control.Maps;

/// <summary>A MediaObject as nodes may hold and show it.</summary>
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
        var document = JsonSerializer.SerializeToNode(resource with { Metadata = metadata, Status = status }, ApiJson.Options)!;
        foreach (var source in SpecSources.In(document["spec"]))
        {
            if ((string?)source["url"] is { } url)
            {
                source["url"] = WithoutCredentials(url);
            }
        }

        return document.ToJsonString();
    }

    /// <summary>A password may stand before the host, and a signature in the query.</summary>
    private static string WithoutCredentials(string url) => Uri.TryCreate(url, UriKind.Absolute, out var uri)
        ? uri.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped)
        : "";
}

/// <summary>Finds the sources in a spec's JSON, wherever they stand.</summary>
internal static class SpecSources
{
    public static IEnumerable<JsonObject> In(JsonNode? node) => node switch
    {
        JsonObject fields =>
            fields.SelectMany(field => field is { Key: "source", Value: JsonObject source } ? [source] : In(field.Value)),
        JsonArray items => items.SelectMany(In),
        _ => [],
    };
}
