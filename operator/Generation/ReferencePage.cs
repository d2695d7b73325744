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

    private static IEnumerable<string> Section(Definition definition)
    {
        var spec = Walk(definition.Shape.Fields["spec"], "").ToList();
        var rules = spec.Prepend((Path: "spec", Shape: definition.Shape.Fields["spec"]))
            .Prepend((Path: "metadata", definition.Shape))
            .SelectMany(field => field.Shape.Rules.Select(rule => $"- `{field.Path}`: {rule.Message}."));
        return
        [
            "", $"## {definition.Names.Kind}", "", $"{definition.Shape.Description} Its short name is `{definition.ShortName}`.",
            "", "### spec", "", "| Field | Type | Default | Meaning |", "| --- | --- | --- | --- |",
            .. spec.Select(
                field => $"| `{field.Path}` | {Type(field.Shape)} | {Default(field.Shape)} | {Cell(field.Shape.Description)} |"),
            "", "Rules:", "", .. rules,
            "", "### status", "", "| Field | Type | Meaning |", "| --- | --- | --- |",
            .. Walk(definition.Shape.Fields["status"], "").Where(field => field.Shape.Description is not null)
                .Select(field => $"| `{field.Path}` | {Type(field.Shape)} | {Cell(field.Shape.Description)} |"),
        ];
    }

    private static IEnumerable<(string Path, Shape Shape)> Walk(Shape shape, string path) => shape.Item is { } item
        ? item.Rules.Count > 0 ? Walk(item, $"{path}[]").Prepend(($"{path}[]", item)) : Walk(item, $"{path}[]")
        : shape.Fields.SelectMany(field =>
            Walk(field.Value, ShapeCheck.Join(path, field.Key)).Prepend((ShapeCheck.Join(path, field.Key), field.Value)));

    private static string Type(Shape shape) => shape switch
    {
        { Choices: { } choices } => string.Join(", ", choices.Select(choice => $"`{choice}`")),
        { Kind: ShapeKind.Record or ShapeKind.Opaque } => "object",
        { Kind: ShapeKind.Text } => "text",
        { Kind: ShapeKind.List or ShapeKind.Map, Bounds: { } bounds } => $"{Name(shape)} of up to {bounds.Most}",
        { Bounds: not null } => $"{Name(shape)}, {ShapeCheck.Range(shape)}",
        _ => Name(shape),
    };

    private static string Name(Shape shape) =>
        shape.Kind == ShapeKind.Quantity ? "amount" : shape.Kind.ToString().ToLowerInvariant();

    private static string Default(Shape shape) =>
        shape.Required ? "required"
        : shape is { Kind: not ShapeKind.Record, Default: { } value } ? $"`{value.ToJsonString().Trim('"')}`"
        : "";

    private static string? Cell(string? text) => text?.Replace("|", "\\|", StringComparison.Ordinal);
}
