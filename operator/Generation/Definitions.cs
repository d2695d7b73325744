using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Api.Schema;

namespace Rondo.Operator.Generation;

/// <param name="Priority">0 is always shown, and 1 only with <c>-o wide</c>.</param>
internal sealed record PrinterColumn(string Name, string Type, string JsonPath, int Priority = 0);

/// <summary>A CustomResourceDefinition: the shape of a type, and what only Kubernetes needs to know about it.</summary>
internal sealed record Definition(Type Resource, string ShortName, IReadOnlyList<PrinterColumn> Columns, object? Scale = null)
{
    public KubernetesEntityAttribute Names => Resource.GetCustomAttribute<KubernetesEntityAttribute>()!;

    public Shape Shape => Shapes.OfResource(Resource);

    public JsonNode ToJson() => JsonSerializer.SerializeToNode(
        new
        {
            apiVersion = "apiextensions.k8s.io/v1",
            kind = "CustomResourceDefinition",
            metadata = new
            {
                name = $"{Names.PluralName}.{Names.Group}",

                // Deleting a definition deletes every resource of its kind.
                annotations = new Dictionary<string, string> { ["helm.sh/resource-policy"] = "keep" },
            },
            spec = new
            {
                group = Names.Group,
                scope = "Namespaced",
                names = new
                {
                    kind = Names.Kind,
                    plural = Names.PluralName,
                    singular = Names.Kind.ToLowerInvariant(),
                    shortNames = new List<string> { ShortName },
                    categories = new List<string> { "rondo" },
                },
                versions = new List<object>
                {
                    new
                    {
                        name = Names.ApiVersion,
                        served = true,
                        storage = true,
                        subresources = new { status = new { }, scale = Scale },
                        additionalPrinterColumns = Columns.Append(new("Age", "date", ".metadata.creationTimestamp")),
                        schema = new { openAPIV3Schema = OpenApi.OfResource(Shape) },
                    },
                },
            },
        },
        ApiJson.Options)!;
}

internal static class Definitions
{
    public static IReadOnlyList<Definition> All { get; } =
    [
        new(typeof(MediaCluster), "mcl",
            [
                new("Ready", "string", ".status.conditions[?(@.type=='Ready')].status"),
                new("State", "string", ".status.conditions[?(@.type=='Progressing')].reason"),
                new("Storage", "integer", ".status.storage.ready"),
                new("Interface", "integer", ".status.interface.ready"),
                new("Objects", "integer", ".status.objects"),
                new("Degraded", "integer", ".status.degradedObjects"),
                new("Spec", "string", ".status.conditions[?(@.type=='Reconciled')].reason"),
                new("Message", "string", ".status.conditions[?(@.type=='Progressing')].message", Priority: 1),
            ],
            new
            {
                specReplicasPath = ".spec.interface.replicas",
                statusReplicasPath = ".status.interface.replicas",
                labelSelectorPath = ".status.interface.selector",
            }),
        new(typeof(MediaObject), "mob",
            [
                new("Cluster", "string", ".spec.cluster"),
                new("Phase", "string", ".status.phase"),
                new("Complete", "string", ".status.conditions[?(@.type=='Complete')].status", Priority: 1),
                new("Stripe", "integer", ".status.placement.stripeFactor"),
                new("Copies", "integer", ".status.placement.copies"),
                new("Message", "string", ".status.message", Priority: 1),
            ]),
    ];
}
