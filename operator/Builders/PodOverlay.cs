using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Rondo.Operator.Builders;

/// <summary>The spec asks for something that cannot be built or applied. Only a change by the user will help.</summary>
internal sealed class SpecException(string message) : Exception(message);

/// <summary>Merges a user's pod template over the operator's, much as a strategic merge patch would.</summary>
internal static class PodOverlay
{
    // The CRD does not describe a pod, so this is where a misspelt field is caught.
    private static readonly JsonSerializerOptions Strict = new() { UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow };

    /// <param name="field">Where the overlay stands in the spec, for the error.</param>
    public static V1PodTemplateSpec Apply(V1PodTemplateSpec pod, JsonElement? overlay, string field)
    {
        if (overlay is null)
        {
            return pod;
        }

        try
        {
            var json = Merge(JsonNode.Parse(KubernetesJson.Serialize(pod)), JsonSerializer.SerializeToNode(overlay), field: "");
            var merged = json.Deserialize<V1PodTemplateSpec>(Strict)!;
            if (merged.Spec?.Containers is null)
            {
                throw new JsonException("The pod needs its containers.");
            }

            // The operator's labels win over the user's, because selectors depend on them.
            merged.Metadata ??= new();
            merged.Metadata.Labels = pod.Metadata.Labels.UnionBy(merged.Metadata.EnsureLabels(), label => label.Key).ToDictionary();
            return merged;
        }
        catch (Exception failure)
            when (failure is JsonException or FormatException or ArgumentException or InvalidOperationException)
        {
            throw new SpecException($"{field} is not a valid pod template: {failure.Message}");
        }
    }

    /// <summary>Merges <paramref name="over"/> into <paramref name="under"/>, which it may change, and returns the result.</summary>
    /// <param name="field">The name of the field that holds both values.</param>
    private static JsonNode? Merge(JsonNode? under, JsonNode? over, string field)
    {
        if (under is JsonObject fields && over is JsonObject changedFields)
        {
            foreach (var (name, value) in changedFields)
            {
                fields[name] = Merge(fields[name]?.DeepClone(), value, name);
            }

            return fields;
        }

        // Lists are merged item by item if every item has a key. Any other list is replaced.
        var key = field == "volumeMounts" ? "mountPath" : "name";
        if (under is JsonArray items && over is JsonArray changedItems && AllHave(items, key) && AllHave(changedItems, key))
        {
            MergeByKey(items, changedItems, key, field);
            return items;
        }

        return over?.DeepClone();
    }

    private static bool AllHave(JsonArray items, string key) => items.All(item => (item as JsonObject)?[key] is not null);

    private static void MergeByKey(JsonArray items, JsonArray changes, string key, string field)
    {
        foreach (var change in changes)
        {
            var same = items.FirstOrDefault(item => JsonNode.DeepEquals(item![key], change![key]));
            if (same is null)
            {
                items.Add(change!.DeepClone());
            }
            else if (field == "containers")
            {
                Merge(same, change, field: "");
            }
            else
            {
                // A volume or a variable has one source, so it is replaced whole.
                items[same.GetElementIndex()] = change!.DeepClone();
            }
        }
    }
}
