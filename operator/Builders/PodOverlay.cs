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
            var json = Merge(JsonNode.Parse(KubernetesJson.Serialize(pod)), JsonSerializer.SerializeToNode(overlay), "");
            var merged = json.Deserialize<V1PodTemplateSpec>(Strict)!;
            if (merged.Spec?.Containers is null)
            {
                throw new JsonException("The pod needs its containers.");
            }

            // Selectors depend on the operator's labels.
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

    private static JsonNode? Merge(JsonNode? under, JsonNode? over, string field)
    {
        var key = field == "volumeMounts" ? "mountPath" : "name";
        switch (under, over)
        {
            case (JsonObject fields, JsonObject changes):
                foreach (var (name, value) in changes)
                {
                    fields[name] = Merge(fields[name]?.DeepClone(), value, name);
                }

                return fields;

            case (JsonArray items, JsonArray changes) when items.Concat(changes)
                .All(item => (item as JsonObject)?[key] is not null):
                foreach (var change in changes)
                {
                    var same = items.FirstOrDefault(item => JsonNode.DeepEquals(item![key], change![key]));
                    if (same is null)
                    {
                        items.Add(change!.DeepClone());
                    }
                    else if (field == "containers")
                    {
                        Merge(same, change, "");
                    }
                    else
                    {
                        // A volume or a variable has one source, so it is replaced whole.
                        items[same.GetElementIndex()] = change!.DeepClone();
                    }
                }

                return items;

            default:
                return over?.DeepClone();
        }
    }
}
