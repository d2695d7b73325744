using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using k8s.Models;
using Rondo.Api.Schema;

namespace Rondo.Api.Manifests;

/// <summary>A Secret in a manifest. No problem quotes a value.</summary>
internal static class SecretDocument
{
    private static readonly Shape Shape = new(ShapeKind.Record)
    {
        Fields =
        {
            ["apiVersion"] = new(ShapeKind.Text),
            ["kind"] = new(ShapeKind.Text),
            ["type"] = new(ShapeKind.Text),
            ["immutable"] = new(ShapeKind.Boolean),
            ["data"] = new(ShapeKind.Opaque),
            ["stringData"] = new(ShapeKind.Opaque),
        },
    };

    public static IReadOnlyList<FieldProblem> Admit(JsonObject document) =>
    [
        .. ResourceValidator.Admit(Shape, document)
            .Select(problem =>
                problem.Path is "data" or "stringData" ? problem with { Message = "must be a set of keys" } : problem),
        .. Entries(document, "stringData").Where(entry => entry.Text is null)
            .Select(entry => new FieldProblem($"stringData.{entry.Key}", "must be text; put it in quotes")),
        .. Entries(document, "data").Where(entry => entry.Text is null || !Base64.IsValid(entry.Text))
            .Select(entry => new FieldProblem($"data.{entry.Key}", "must be base64; plain text goes under stringData")),
    ];

    public static V1Secret Read(JsonObject document)
    {
        var data = Entries(document, "data").ToDictionary(entry => entry.Key, entry => Convert.FromBase64String(entry.Text!));
        foreach (var (key, text) in Entries(document, "stringData"))
        {
            data[key] = Encoding.UTF8.GetBytes(text!);
        }

        return new() { Metadata = document["metadata"].Deserialize<V1ObjectMeta>(ApiJson.Options), Data = data };
    }

    private static IEnumerable<(string Key, string? Text)> Entries(JsonObject document, string field) =>
        (document[field] as JsonObject ?? []).Select(entry =>
            (entry.Key,
                entry.Value is null ? "" : entry.Value.GetValueKind() == JsonValueKind.String ? (string?)entry.Value : null));
}
