using System.Text.Json.Nodes;

namespace Rondo.Operator.Runtime;

internal static class MergePatch
{
    /// <summary>The JSON merge patch (RFC 7396) that turns one object into another.</summary>
    public static JsonObject Between(JsonObject before, JsonObject after)
    {
        JsonObject patch = [];
        foreach (var field in before.Concat(after).Select(pair => pair.Key).Distinct())
        {
            if (!JsonNode.DeepEquals(before[field], after[field]))
            {
                patch[field] = (before[field], after[field]) is (JsonObject was, JsonObject now)
                    ? Between(was, now)
                    : after[field]?.DeepClone();
            }
        }

        return patch;
    }
}
