using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;

namespace Rondo.Library;

/// <summary>Turns what a caller sends into a valid object, or into a <see cref="ManifestException"/> that says what is wrong.</summary>
internal static class ObjectBodies
{
    private const string Origin = "request";

    private static readonly JsonDocumentOptions Strict = new() { AllowDuplicateProperties = false };

    public static async Task<byte[]> ReadAsync(HttpContext context)
    {
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        return body.ToArray();
    }

    public static async Task<JsonObject> ReadSpecAsync(HttpContext context) => AsSpec(await ReadAsync(context))
        ?? throw new ManifestException(["Send the fields of the spec as a JSON object, such as {\"title\": \"Lecture 1\"}."]);

    /// <summary>Null unless it is a JSON object that is not a whole manifest.</summary>
    public static JsonObject? AsSpec(byte[] body)
    {
        try
        {
            // Writing it out reads every string, and so finds any that is not valid text.
            var spec = JsonNode.Parse(body, documentOptions: Strict) as JsonObject;
            return spec?.ToJsonString() is not null && !spec.ContainsKey("kind") ? spec : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    public static MediaObject FromManifest(byte[] body) =>
        ManifestReader.Read(body, Origin) is { Objects: [var only], Clusters: [], Secrets: [] }
            ? only.Resource
            : throw new ManifestException(["Send exactly one MediaObject."]);

    public static MediaObject FromSpec(string name, JsonObject spec, MediaCluster cluster)
    {
        spec["cluster"] = cluster.Metadata.Name;
        var manifest = new { ApiVersion = cluster.ApiVersion, Kind = nameof(MediaObject), Metadata = new { Name = name }, Spec = spec };
        return FromManifest(Encoding.UTF8.GetBytes(ApiJson.Write(manifest)));
    }

    /// <summary>Applies a JSON merge patch (RFC 7396): null removes a field, and a list is replaced whole.</summary>
    public static JsonObject Merge(MediaObjectSpec spec, JsonObject patch)
    {
        var merged = Merge(JsonSerializer.SerializeToNode(spec, ApiJson.Options)!.AsObject(), patch);

        // The fields of two sources cannot be combined, and the old one's credentials are not for the new one's server.
        foreach (var field in (string[])["source", "poster"])
        {
            if (patch[field] is JsonObject whole)
            {
                merged[field] = Merge([], whole);
            }
        }

        return merged;
    }

    private static JsonObject Merge(JsonObject target, JsonObject patch)
    {
        foreach (var (field, value) in patch)
        {
            var before = target[field] as JsonObject;
            target.Remove(field);
            if (value is not null)
            {
                target[field] = value is JsonObject nested ? Merge(before ?? [], nested) : value.DeepClone();
            }
        }

        return target;
    }
}
