using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Api.Manifests;

namespace Rondo.Testing;

/// <summary>Manifests for a cluster named test.</summary>
internal static class Manifests
{
    /// <summary>Four storage nodes and one of each other role, with disks declared so that nothing is measured.</summary>
    /// <param name="spec">The fields of the spec in YAML's flow style: <c>layout: {copies: 1}, cache: {policy: None}</c>.</param>
    /// <param name="disk">The fields of <c>storage.disk</c>.</param>
    /// <param name="claimTimeout">Null leaves the field out, as users do.</param>
    public static string Cluster(
        string spec = "", int storage = 4, int interfaces = 1, string disk = "bandwidth: 200M, iops: 5000", string? claimTimeout = "15s")
    {
        var fields = YamlDocuments.Parse($"{{{spec}}}").Single().Root!.AsObject();
        (fields["storage"] ??= new JsonObject())["replicas"] ??= storage;
        fields["storage"]!["disk"] ??= YamlDocuments.Parse($"{{{disk}}}").Single().Root;
        (fields["interface"] ??= new JsonObject())["replicas"] ??= interfaces;

        // Tests that share a cluster wait for each other's viewers to be gone.
        if (claimTimeout is not null)
        {
            (fields["playback"] ??= new JsonObject())["claimTimeout"] ??= claimTimeout;
        }

        return Document("MediaCluster", "test", fields.ToJsonString());
    }

    /// <param name="source">A file or a URL; null for a rope.</param>
    /// <param name="spec">More fields of the spec, in YAML's flow style.</param>
    public static string Object(string name, string? source, string spec = "")
    {
        var kind = source?.Contains("://", StringComparison.Ordinal) == true ? "url" : "path";
        return Document(
            "MediaObject",
            name,
            $"{{cluster: test, {(source is null ? "" : $"source: {{{kind}: {ApiJson.Write(source)}}}, ")}{spec}}}");
    }

    /// <summary>A Secret with one entry, which is named a.</summary>
    public static string Secret(string name, string value) =>
        $"---\napiVersion: v1\nkind: Secret\nmetadata: {{name: {name}}}\nstringData: {{a: {value}}}\n";

    private static string Document(string kind, string name, string spec) =>
        $"---\napiVersion: rondo.media/v1alpha1\nkind: {kind}\nmetadata: {{name: {name}}}\nspec: {spec}\n";
}
