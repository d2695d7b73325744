using Rondo.Api;
using Rondo.Api.Schema;

namespace Rondo.Operator.Generation;

/// <summary>Writes every field of the resources as Markdown.</summary>
internal static class ReferencePage
{
    public static string Write(IEnumerable<Definition> definitions) => string.Join('\n', (string[])
    [
        $"<!-- {GeneratedFiles.Notice} -->",
        "# Resource reference",
        "",
        $"Both kinds have `apiVersion: {ApiJson.Group}/{ApiJson.Version}`. `kubectl explain` shows the same text.",
        "An *amount* is written like `200M`, `100Gi` or `5000`; a *duration* like `500ms`, `2s` or `1m30s`.",
        .. definitions.SelectMany(Section),
        "",
    ]);

    private static List<string> Section(Definition definition)
    {
        var spec = definition.Shape.Fields["spec"];
        var specFields = Walk(spec, "").ToList();
        List<string> lines =
        [
            "", $"## {definition.Names.Kind}", "", $"{definition.Shape.Description} Its short name is `{definition.ShortName}`.",
            "", "### spec", "", "| Field | Type | Default | Meaning |", "| --- | --- | --- | --- |",
        ];
        foreach (var (path, shape) in specFields)
        {
            lines.Add($"| `{path}` | {Type(shape)} | {Default(shape)} | {Cell(shape.Description)} |");
        }

        lines.AddRange(["", "Rules:", ""]);
        List<(string Path, Shape Shape)> withRoots = [("metadata", definition.Shape), ("spec", spec), .. specFields];
        foreach (var (path, shape) in withRoots)
        {
            lines.AddRange(shape.Rules.Select(rule => $"- `{path}`: {rule.Message}."));
        }

        lines.AddRange(["", "### status", "", "| Field | Type | Meaning |", "| --- | --- | --- |"]);
        foreach (var (path, shape) in Walk(definition.Shape.Fields["status"], ""))
        {
            if (shape.Description is not null)
            {
                lines.Add($"| `{path}` | {Type(shape)} | {Cell(shape.Description)} |");
            }
        }

        return lines;
    }

    /// <summary>Every field below a shape, depth first. The item of a list or map is listed itself only if it has rules.</summary>
    private static List<(string Path, Shape Shape)> Walk(Shape shape, string path)
    {
        List<(string Path, Shape Shape)> found = [];
        if (shape.Item is { } item)
        {
            var itemPath = $"{path}[]";
            if (item.Rules.Count > 0)
            {
                found.Add((itemPath, item));
            }

            found.AddRange(Walk(item, itemPath));
            return found;
        }

        foreach (var (name, field) in shape.Fields)
        {
            var fieldPath = ShapeCheck.Join(path, name);
            found.Add((fieldPath, field));
            found.AddRange(Walk(field, fieldPath));
        }

        return found;
    }

    private static string Type(Shape shape) => shape switch
    {
        { Choices: { } choices } => string.Join(", ", choices.Select(choice => $"`{choice}`")),
        { Kind: ShapeKind.Record or ShapeKind.Opaque } => "object",
        { Kind: ShapeKind.Text } => "text",
        { Kind: ShapeKind.List or ShapeKind.Map, Bounds: { } bounds } => $"{Name(shape)} of up to {bounds.Max}",
        { Bounds: not null } => $"{Name(shape)}, {ShapeCheck.Range(shape)}",
        _ => Name(shape),
    };

    private static string Name(Shape shape) =>
        shape.Kind == ShapeKind.Quantity ? "amount" : shape.Kind.ToString().ToLowerInvariant();

    private static string Default(Shape shape) => shape switch
    {
        { Required: true } => "required",
        { Kind: not ShapeKind.Record, Default: { } value } => $"`{value.ToJsonString().Trim('"')}`",
        _ => "",
    };

    private static string? Cell(string? text) => text?.Replace("|", "\\|", StringComparison.Ordinal);
}
