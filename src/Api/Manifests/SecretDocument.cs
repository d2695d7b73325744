using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using k8s.Models;
using Rondo.Api.Schema;

namespace Rondo.Api.Manifests;

/// <summary>Checks and reads a Secret in a manifest. Its error messages never quote a value, since values are secret.</summary>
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

    public static IReadOnlyList<FieldProblem> Admit(JsonObject document)
    {
        List<FieldProblem> problems = [];
        foreach (var problem in ResourceValidator.Admit(Shape, document))
        {
            // The usual message would quote the value.
            var isAboutValues = problem.Path is "data" or "stringData";
            problems.Add(isAboutValues ? problem with { Message = "must be a set of keys" } : problem);
        }

        foreach (var (key, text) in Entries(document, "stringData"))
        {
            if (text is null)
            {
                problems.Add(new($"stringData.{key}", "must be text; put it in quotes"));
            }
        }

        foreach (var (key, text) in Entries(document, "data"))
        {
            if (text is null || !Base64.IsValid(text))
            {
                problems.Add(new($"data.{key}", "must be base64; plain text goes under stringData"));
            }
        }

        return problems;
    }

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
        (document[field] as JsonObject ?? []).Select(entry => (entry.Key, TextOf(entry.Value)));

    /// <summary>Empty for a missing value, and null for a value that is not text.</summary>
    private static string? TextOf(JsonNode? value)
    {
        if (value is null)
        {
            return "";
        }

        return value.GetValueKind() == JsonValueKind.String ? (string?)value : null;
    }
}
