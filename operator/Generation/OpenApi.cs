using System.Globalization;
using System.Text.Json.Nodes;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Operator.Generation;

/// <summary>Writes a shape as a CRD's schema, using nothing newer than Kubernetes 1.26.</summary>
internal static class OpenApi
{
    private const int MaxAmountLength = 64;

    // A CEL expression that turns a quantity such as 100Gi into a number. Kubernetes 1.26 has no quantity functions, and its cost
    // estimate for a regular expression exceeds the budget of a rule.
    private const string Amount =
        "self.endsWith('i')"
        + " ? double(self.substring(0, size(self) - 2)) * (self.endsWith('Ki') ? 1024.0 : self.endsWith('Mi') ? 1048576.0"
        + " : self.endsWith('Gi') ? 1073741824.0 : self.endsWith('Ti') ? 1099511627776.0 : 1125899906842624.0)"
        + " : self.endsWith('k') || self.endsWith('M') || self.endsWith('G') || self.endsWith('T') || self.endsWith('P')"
        + " ? double(self.substring(0, size(self) - 1)) * (self.endsWith('k') ? 1e3 : self.endsWith('M') ? 1e6"
        + " : self.endsWith('G') ? 1e9 : self.endsWith('T') ? 1e12 : 1e15) : double(self)";

    public static JsonObject OfResource(Shape resource)
    {
        var schema = Of(resource);
        schema["properties"]!["metadata"] = new JsonObject { ["type"] = "object" };

        // Helm and Flux take a resource without a status to be ready, and one whose status lags to be in progress.
        schema["properties"]!["status"]!["default"] = new JsonObject { ["observedGeneration"] = 0 };
        return schema;
    }

    public static JsonObject Of(Shape shape)
    {
        var rules = shape.Rules.Concat(RangeRule(shape))
            .Select(rule => new JsonObject { ["rule"] = rule.Expression, ["message"] = rule.Message });
        (string Key, JsonNode? Value)[] entries =
        [
            ("description", shape.Description),
            .. Typing(shape),
            ("default", shape.Default?.DeepClone()),
            ("x-kubernetes-validations", List(rules)),
        ];
        return new(entries.Where(entry => entry.Value is not null).Select(entry => KeyValuePair.Create(entry.Key, entry.Value)));
    }

    private static (string, JsonNode?)[] Typing(Shape shape)
    {
        var min = shape.Bounds?.Min;
        var max = shape.Bounds?.Max;
        return shape.Kind switch
        {
            ShapeKind.Record =>
            [
                ("type", "object"),
                ("required", List(shape.Fields.Where(field => field.Value.Required).Select(field => (JsonNode)field.Key))),
                ("properties",
                    new JsonObject(shape.Fields.Select(field => KeyValuePair.Create(field.Key, (JsonNode?)Of(field.Value))))),
            ],
            ShapeKind.Map =>
                [("type", "object"), ("minProperties", min), ("maxProperties", max), ("additionalProperties", Of(shape.Item!))],
            ShapeKind.List => [("type", "array"), ("minItems", min), ("maxItems", max), ("items", Of(shape.Item!))],
            ShapeKind.Opaque => [("type", "object"), ("x-kubernetes-preserve-unknown-fields", true)],
            ShapeKind.Text =>
            [
                ("type", "string"),
                ("enum", List(shape.Choices?.Select(choice => (JsonNode)choice) ?? [])),
                ("pattern", shape.Pattern),
                ("minLength", min),
                ("maxLength", max ?? shape.Choices?.Max(choice => choice.Length)),
            ],
            ShapeKind.Integer => [("type", "integer"), ("format", shape.Wide ? "int64" : "int32"), ("minimum", min), ("maximum", max)],
            ShapeKind.Number => [("type", "number"), ("minimum", min), ("maximum", max)],
            ShapeKind.Boolean => [("type", "boolean")],
            ShapeKind.Time => [("type", "string"), ("format", "date-time")],
            ShapeKind.Duration => [("type", "string"), ("pattern", Duration.Pattern), ("maxLength", MaxAmountLength)],
            _ when shape.TextOnly => [("type", "string"), ("pattern", Quantity.Pattern), ("maxLength", MaxAmountLength)],
            _ => [("x-kubernetes-int-or-string", true), ("pattern", Quantity.Pattern)],
        };
    }

    // Quantities and durations are strings, to which a schema's minimum and maximum do not apply, so a rule checks their range.
    private static IEnumerable<RuleAttribute> RangeRule(Shape shape) => shape switch
    {
        { Kind: ShapeKind.Quantity, Bounds: { } bounds } =>
        [
            new($"[{(shape.TextOnly ? "" : "type(self) == int ? double(self) : ")}{Amount}]"
                + $".all(amount, amount >= {Real(bounds.Min)} && amount <= {Real(bounds.Max)})",
                $"must be {ShapeCheck.Range(shape)}"),
        ],
        { Kind: ShapeKind.Duration, Bounds: { } bounds } =>
        [
            new($"duration(self) >= duration('{Real(bounds.Min)}s') && duration(self) <= duration('{Real(bounds.Max)}s')",
                $"must be {ShapeCheck.Range(shape)}"),
        ],
        _ => [],
    };

    private static string Real(double value) => value.ToString("0.0#####", CultureInfo.InvariantCulture);

    private static JsonArray? List(IEnumerable<JsonNode> items)
    {
        var list = new JsonArray([.. items]);
        return list.Count > 0 ? list : null;
    }
}
