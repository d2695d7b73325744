using System.Text.Json.Nodes;

namespace Rondo.Api.Schema;

internal enum ShapeKind
{
    Record,
    Map,
    List,
    Text,
    Integer,
    Number,
    Boolean,
    Quantity,
    Duration,
    Time,

    /// <summary>An object whose fields another API defines, such as a pod template.</summary>
    Opaque,
}

/// <summary>What a value may be. The CRDs, their reference page and local validation all come from this one model.</summary>
internal sealed record Shape(ShapeKind Kind)
{
    public string? Description { get; init; }

    public JsonNode? Default { get; init; }

    public bool Required { get; init; }

    public BoundsAttribute? Bounds { get; init; }

    public string? Pattern { get; init; }

    public IReadOnlyList<string>? Choices { get; init; }

    public IReadOnlyList<RuleAttribute> Rules { get; init; } = [];

    /// <summary>Whether an integer has 64 bits rather than 32.</summary>
    public bool Wide { get; init; }

    /// <summary>Whether a quantity may not be a bare number.</summary>
    public bool TextOnly { get; init; }

    public OrderedDictionary<string, Shape> Fields { get; init; } = [];

    /// <summary>The elements of a list or the values of a map.</summary>
    public Shape? Item { get; init; }
}
