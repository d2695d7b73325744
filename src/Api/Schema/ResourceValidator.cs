using System.Text.Json;
using System.Text.Json.Nodes;
using k8s;

namespace Rondo.Api.Schema;

/// <summary>Accepts and refuses resources as the API server does.</summary>
internal static class ResourceValidator
{
    private const int MaxNameLength = 253;

    private static readonly Shape Labels = new(ShapeKind.Map) { Item = new(ShapeKind.Text) };

    private static readonly Shape Metadata = new(ShapeKind.Record)
    {
        Required = true,
        Fields =
        {
            ["name"] = new(ShapeKind.Text)
            {
                Required = true,
                Bounds = new(1, MaxNameLength),
                Rules =
                [
                    new("self.matches('^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')",
                        "must be lower-case letters, digits, '-' and '.', with a letter or digit at each end"),
                ],
            },
            ["namespace"] = new(ShapeKind.Text),
            ["labels"] = Labels,
            ["annotations"] = Labels,
        },
    };

    private static readonly string[] ServerMetadata =
    [
        "uid", "resourceVersion", "generation", "generateName", "selfLink", "creationTimestamp", "deletionTimestamp",
        "deletionGracePeriodSeconds", "finalizers", "ownerReferences", "managedFields",
    ];

    /// <summary>Checks a resource that was built in code.</summary>
    public static IReadOnlyList<FieldProblem> Check<T>(T resource) where T : IKubernetesObject =>
        Admit(typeof(T), JsonSerializer.SerializeToNode(resource, ApiJson.Options)!.AsObject());

    /// <summary>Checks a document, filling in its defaults and dropping what only a server may set.</summary>
    public static IReadOnlyList<FieldProblem> Admit(Type type, JsonObject document)
    {
        document.Remove("status");
        return Admit(Shapes.OfResource(type), document);
    }

    /// <summary>Checks a document against <paramref name="shape"/>, to which it adds the usual metadata.</summary>
    public static IReadOnlyList<FieldProblem> Admit(Shape shape, JsonObject document)
    {
        foreach (var field in ServerMetadata)
        {
            (document["metadata"] as JsonObject)?.Remove(field);
        }

        return ShapeCheck.Apply(shape with { Fields = new(shape.Fields) { ["metadata"] = Metadata } }, document);
    }
}
