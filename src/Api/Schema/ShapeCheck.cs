using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Rondo.Api.Values;

namespace Rondo.Api.Schema;

/// <summary>What is wrong with the field at a path such as <c>spec.subtitles[0].language</c>.</summary>
internal sealed record FieldProblem(string Path, string Message)
{
    public override string ToString() => Path.Length == 0 ? Message : $"{Path}: {Message}";
}

/// <summary>
/// Does to a value what the API server does: drops nulls, fills in defaults, then checks the schema and its rules.
/// </summary>
internal sealed class ShapeCheck
{
    /// <summary>Longer text is not quoted in a message.</summary>
    private const int MaxQuotedLength = 16;

    private static readonly TimeSpan RegexTimeout = TimeSpan.FromSeconds(10);

    private readonly List<FieldProblem> _problems = [];

    public static IReadOnlyList<FieldProblem> Apply(Shape shape, JsonNode? value, string path = "")
    {
        var check = new ShapeCheck();
        check.Visit(shape, value, path);
        return check._problems;
    }

    public static double Number(JsonNode node) => double.Parse(node.ToJsonString(), CultureInfo.InvariantCulture);

    public static long? Whole(JsonNode node) =>
        long.TryParse(node.ToJsonString(), NumberStyles.Float, CultureInfo.InvariantCulture, out var whole) ? whole : null;

    public static string Join(string path, string field) => path.Length == 0 ? field : $"{path}.{field}";

    /// <summary>A limit as a user would write it.</summary>
    public static string Show(Shape shape, double limit) => shape.Kind switch
    {
        ShapeKind.Quantity => new Quantity((long)limit).ToString(),
        ShapeKind.Duration => Duration.FromSeconds(limit).ToString(),
        _ => limit.ToString(CultureInfo.InvariantCulture),
    };

    public static string Range(Shape shape) => $"{Show(shape, shape.Bounds!.Min)} to {Show(shape, shape.Bounds.Max)}";

    private void Visit(Shape shape, JsonNode? node, string path)
    {
        var before = _problems.Count;
        var message = Inspect(shape, node, path);
        if (message is not null)
        {
            _problems.Add(new(path, message));
        }

        // Rules may assume the types that the schema gives.
        if (_problems.Count == before)
        {
            _problems.AddRange(shape.Rules
                .Where(rule => !CelRules.Holds(rule, shape, node!))
                .Select(rule => new FieldProblem(path, rule.Message)));
        }
    }

    /// <summary>Returns the problem with this value itself, or null. Problems of the values inside it are recorded directly.</summary>
    private string? Inspect(Shape shape, JsonNode? node, string path) => (shape.Kind, node?.GetValueKind()) switch
    {
        (ShapeKind.Record, JsonValueKind.Object) => VisitRecord(shape, node!.AsObject(), path),
        (ShapeKind.Map, JsonValueKind.Object) => VisitMap(shape, node!.AsObject(), path),
        (ShapeKind.List, JsonValueKind.Array) => VisitList(shape, node!.AsArray(), path),
        (ShapeKind.Opaque, JsonValueKind.Object) => null,
        (ShapeKind.Time, JsonValueKind.String) when JsonSerializer.SerializeToElement(node).TryGetDateTime(out var time) =>
            time.Kind == DateTimeKind.Unspecified ? "needs its time zone, as in 2027-06-01T10:00:00Z or 2027-06-01T12:00:00+02:00" : null,
        (ShapeKind.Boolean, JsonValueKind.True or JsonValueKind.False) => null,
        (ShapeKind.Text, JsonValueKind.String) => CheckText(shape, (string)node!),
        (ShapeKind.Number, JsonValueKind.Number) => CheckBounds(shape, Number(node!)),
        (ShapeKind.Quantity, JsonValueKind.Number) when shape.TextOnly => "needs a unit or quotes here, such as 200M or \"5000\"",
        (ShapeKind.Integer or ShapeKind.Quantity, JsonValueKind.Number) when Whole(node!) is { } whole => CheckWhole(shape, whole),
        (ShapeKind.Quantity, JsonValueKind.String) when Matches((string)node!, Quantity.Pattern) =>
            CheckBounds(shape, Quantity.Unrounded((string)node!)),
        (ShapeKind.Duration, JsonValueKind.String) when Matches((string)node!, Duration.Pattern) =>
            CheckBounds(shape, Duration.Parse((string)node!).Value.TotalSeconds),
        (ShapeKind.Text, JsonValueKind.True or JsonValueKind.False or JsonValueKind.Number) =>
            $"must be text, but YAML reads this as {node!.ToJsonString()}; put it in quotes",
        _ => $"must be {Expected(shape.Kind)}, not {Describe(node)}",
    };

    private string? VisitRecord(Shape shape, JsonObject fields, string path)
    {
        // A required field that was only misspelt is not also reported as missing.
        var meant = new HashSet<string?>();
        foreach (var name in fields.Select(field => field.Key).Where(name => !shape.Fields.ContainsKey(name)))
        {
            var likely = Spelling.Nearest(name, shape.Fields.Keys) ?? Misplaced(shape, name);
            meant.Add(likely);
            _problems.Add(new(Join(path, name), likely is null
                ? $"unknown field; the fields here are {string.Join(", ", shape.Fields.Keys)}"
                : $"unknown field; did you mean {likely}?"));
        }

        foreach (var (name, field) in shape.Fields)
        {
            fields[name] ??= field.Default?.DeepClone();
            if (fields[name] is { } value)
            {
                Visit(field, value, Join(path, name));
                continue;
            }

            fields.Remove(name);
            if (field.Required && !meant.Contains(name))
            {
                _problems.Add(new(Join(path, name), "is required"));
            }
        }

        return null;
    }

    // Where an unknown field belongs if it was only indented too little; null if it belongs nowhere.
    private static string? Misplaced(Shape shape, string name)
    {
        var places = shape.Fields.Where(field => field.Value.Fields.ContainsKey(name)).Select(field => $"{field.Key}.{name}").ToList();
        return places.Count > 0 ? string.Join(" or ", places) : null;
    }

    private string? VisitMap(Shape shape, JsonObject entries, string path)
    {
        foreach (var (key, value) in entries.ToList())
        {
            if (value is null)
            {
                entries.Remove(key);
            }
            else
            {
                Visit(shape.Item!, value, Join(path, key));
            }
        }

        return CheckBounds(shape, entries.Count, " entries");
    }

    private string? VisitList(Shape shape, JsonArray items, string path)
    {
        for (var index = 0; index < items.Count; index++)
        {
            Visit(shape.Item!, items[index], $"{path}[{index}]");
        }

        return CheckBounds(shape, items.Count, " items");
    }

    // The text itself stays out of the message, because a URL can hold credentials.
    private static string? CheckText(Shape shape, string text) => shape switch
    {
        { Choices: { } choices } when !choices.Contains(text) => $"must be one of {string.Join(", ", choices)}, not '{text}'",
        { Pattern: not null } when text.Contains('\0', StringComparison.Ordinal) => "must not hold a NUL character",
        { Pattern: { } pattern } when !Matches(text, pattern) => $"must match {pattern}",
        _ => CheckBounds(shape, text.EnumerateRunes().Count(), " characters"),
    };

    private static string? CheckWhole(Shape shape, long whole)
    {
        var overflows = shape is { Kind: ShapeKind.Integer, Wide: false } && whole != (int)whole;
        return CheckBounds(shape, whole) ?? (overflows ? "is too large" : null);
    }

    private static string? CheckBounds(Shape shape, double amount, string unit = "")
    {
        if (shape.Bounds is { } bounds && (amount < bounds.Min || amount > bounds.Max))
        {
            var verb = unit.Length == 0 ? "be" : "have";
            return $"must {verb} {Range(shape)}{unit}, not {Show(shape, amount)}";
        }

        return null;
    }

    // In the API server's regular expressions, unlike .NET's, $ does not match before a final line break.
    private static bool Matches(string text, string pattern) =>
        Regex.IsMatch(text, pattern.EndsWith('$') ? pattern[..^1] + @"\z" : pattern, RegexOptions.None, RegexTimeout);

    private static string Expected(ShapeKind kind) => kind switch
    {
        ShapeKind.List => "a list",
        ShapeKind.Text => "text",
        ShapeKind.Time => "a time such as 2027-01-11T09:00:00Z, which in UTC is in the years 1 to 9999",
        ShapeKind.Integer => "a whole number",
        ShapeKind.Number => "a number",
        ShapeKind.Boolean => "true or false",
        ShapeKind.Quantity => "an amount such as 200M or 100Gi",
        ShapeKind.Duration => "a length of time such as 2s, 500ms or 1m30s",
        _ => "a set of fields",
    };

    private static string Describe(JsonNode? node) => node switch
    {
        null => "empty",
        JsonObject => "a set of fields",
        JsonArray => "a list",
        _ when node.GetValueKind() != JsonValueKind.String => node.ToJsonString(),
        _ => (string)node! is { Length: <= MaxQuotedLength } text ? $"the text '{text}'" : "text",
    };
}
