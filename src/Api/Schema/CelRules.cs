using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using Cel;

namespace Rondo.Api.Schema;

/// <summary>Evaluates the CRDs' validation rules without an API server. The rules use only standard CEL, with no extensions.</summary>
internal static class CelRules
{
    private static readonly CelEnvironment Environment = new(null, null);
    private static readonly ConcurrentDictionary<string, CelProgramDelegate> Programs = new();

    public static bool Holds(RuleAttribute rule, Shape shape, JsonNode self)
    {
        // A rule that compares with the previous value applies to updates alone, as on the API server.
        if (rule.Expression.Contains("oldSelf", StringComparison.Ordinal))
        {
            return true;
        }

        var program = Programs.GetOrAdd(rule.Expression, expression => Environment.Compile(expression));
        return program(new Dictionary<string, object?> { ["self"] = Value(self, shape) }) is true;
    }

    private static object? Value(JsonNode? node, Shape? shape) => node switch
    {
        null => null,
        JsonObject fields => fields.ToDictionary(
            field => field.Key, field => Value(field.Value, shape?.Item ?? shape?.Fields.GetValueOrDefault(field.Key))),
        JsonArray items => items.Select(item => Value(item, shape?.Item)).ToArray(),
        _ => node.GetValueKind() switch
        {
            JsonValueKind.String => (string)node!,
            JsonValueKind.Number when shape?.Kind != ShapeKind.Number && ShapeCheck.Whole(node) is { } whole => whole,
            JsonValueKind.Number => ShapeCheck.Number(node),
            var kind => kind == JsonValueKind.True,
        },
    };
}
