using System.Collections.Concurrent;
using System.ComponentModel;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using k8s.Models;
using Rondo.Api.Values;

namespace Rondo.Api.Schema;

/// <summary>Derives shapes from the resource types: initialisers are defaults, and attributes give the rest.</summary>
internal static class Shapes
{
    private const int MaxUntypedQuantities = 30;

    private static readonly ConcurrentDictionary<Type, Shape> Resources = new();

    private static readonly Dictionary<Type, Shape> Leaves = new()
    {
        [typeof(string)] = new(ShapeKind.Text),
        [typeof(bool)] = new(ShapeKind.Boolean),
        [typeof(int)] = new(ShapeKind.Integer),
        [typeof(long)] = new(ShapeKind.Integer) { Wide = true },
        [typeof(double)] = new(ShapeKind.Number),
        [typeof(Quantity)] = new(ShapeKind.Quantity),
        [typeof(Duration)] = new(ShapeKind.Duration),
        [typeof(DateTime)] = new(ShapeKind.Time),
        [typeof(DateTimeOffset)] = new(ShapeKind.Time),
        [typeof(JsonElement)] = new(ShapeKind.Opaque),
        [typeof(JsonObject)] = new(ShapeKind.Opaque),
        [typeof(V1ObjectMeta)] = new(ShapeKind.Opaque),
    };

    public static Shape OfResource(Type resource) =>
        Resources.GetOrAdd(resource, type => WithinBudget(Of(type, withDefaults: true), copies: 1));

    // The API server limits the estimated cost of validation rules. It assumes that an int-or-string may be as long as a whole
    // request, and multiplies that by the number of times the field can occur in lists. A quantity that can occur many times
    // must therefore be a string, whose length can be bounded.
    private static Shape WithinBudget(Shape shape, double copies) => shape with
    {
        TextOnly = shape.Kind == ShapeKind.Quantity && copies > MaxUntypedQuantities,
        Item = shape.Item is null ? null : WithinBudget(shape.Item, copies * (shape.Bounds?.Max ?? double.PositiveInfinity)),
        Fields = new(shape.Fields.Select(field => KeyValuePair.Create(field.Key, WithinBudget(field.Value, copies)))),
    };

    private static Shape Of(Type type, bool withDefaults)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (Leaves.TryGetValue(type, out var leaf))
        {
            return leaf;
        }

        if (type.IsEnum)
        {
            return new(ShapeKind.Text) { Choices = [.. Enum.GetValues(type).Cast<object>().Select(value => (string)Json(value)!)] };
        }

        if (Arguments(type, typeof(IReadOnlyDictionary<,>)) is [_, var value])
        {
            return new(ShapeKind.Map) { Item = Of(value, withDefaults) };
        }

        return Arguments(type, typeof(IEnumerable<>)) is [var item]
            ? new(ShapeKind.List) { Item = Of(item, withDefaults) }
            : OfRecord(type, withDefaults);
    }

    private static Shape OfRecord(Type type, bool withDefaults)
    {
        if (type.IsPrimitive)
        {
            throw new NotSupportedException($"A resource cannot hold a {type.Name}; use int, long or double.");
        }

        var blank = withDefaults ? Activator.CreateInstance(type) : null;
        var fields = type.GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.CanWrite)
            .Where(property => property.GetCustomAttribute<JsonIgnoreAttribute>() is not { Condition: JsonIgnoreCondition.Always })
            .Select(property => KeyValuePair.Create(NameOf(property), OfField(property, blank)));
        return new(ShapeKind.Record)
        {
            Description = type.GetCustomAttribute<DescriptionAttribute>()?.Description,
            Rules = [.. type.GetCustomAttributes<RuleAttribute>()],
            Fields = new(fields),
        };
    }

    private static Shape OfField(PropertyInfo property, object? blank)
    {
        // Only a spec has defaults: a status says what was seen, and the rest of a resource belongs to Kubernetes.
        var withDefaults = blank is not null
            && (!property.DeclaringType!.IsDefined(typeof(KubernetesEntityAttribute)) || property.Name == "Spec");
        var required = withDefaults && property.IsDefined(typeof(RequiredMemberAttribute));
        var shape = Of(property.PropertyType, withDefaults);
        var pattern = property.GetCustomAttribute<PatternAttribute>()?.Expression;
        return shape with
        {
            Description = property.GetCustomAttribute<DescriptionAttribute>()?.Description ?? shape.Description,
            Required = required,
            Default = withDefaults && !required && property.GetValue(blank) is { } initial ? Json(initial) : null,
            Bounds = property.GetCustomAttribute<BoundsAttribute>(),
            Pattern = shape.Item is null ? pattern : null,
            Item = shape.Item is null ? null : shape.Item with { Pattern = pattern },
            Rules = [.. shape.Rules, .. property.GetCustomAttributes<RuleAttribute>()],
        };
    }

    private static string NameOf(PropertyInfo property) =>
        property.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name ?? JsonNamingPolicy.CamelCase.ConvertName(property.Name);

    private static JsonNode? Json(object value) => JsonSerializer.SerializeToNode(value, value.GetType(), ApiJson.Options);

    private static Type[]? Arguments(Type type, Type generic) => type.GetInterfaces().Prepend(type)
        .FirstOrDefault(face => face.IsGenericType && face.GetGenericTypeDefinition() == generic)?.GetGenericArguments();
}
