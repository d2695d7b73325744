using System.Globalization;
using System.Reflection;
using System.Text.Json;
using Rondo.Api;

namespace Rondo.Operator.Runtime;

/// <summary>Where the API server keeps a kind, and how it is written.</summary>
internal static class Entity<T> where T : class, IKubernetesObject<V1ObjectMeta>
{
    private static readonly KubernetesEntityAttribute Names = typeof(T).GetCustomAttribute<KubernetesEntityAttribute>()!;
    private static readonly bool Ours = Names.Group == ApiJson.Group;

    public static string Kind => Names.Kind;

    public static string ApiVersion => Names.Group.Length == 0 ? Names.ApiVersion : $"{Names.Group}/{Names.ApiVersion}";

    /// <param name="space">Empty for every namespace, and for kinds that have none.</param>
    public static string Path(string space) =>
        $"{(Names.Group.Length == 0 ? "api" : "apis")}/{ApiVersion}/"
        + $"{(space.Length == 0 ? "" : $"namespaces/{space}/")}{Names.PluralName}";

    public static string Path(ResourceKey key) => $"{Path(key.Namespace)}/{Uri.EscapeDataString(key.Name)}";

    public static T Read(JsonElement json)
    {
        var entity = Ours ? json.Deserialize<T>(ApiJson.Options)! : KubernetesJson.Deserialize<T>(json);

        // Often half of an object's size, and of no use here.
        entity.Metadata.ManagedFields = null;
        entity.Metadata.Annotations?.Remove("kubectl.kubernetes.io/last-applied-configuration");
        entity.ApiVersion = ApiVersion;
        entity.Kind = Kind;
        return entity;
    }

    public static string Write(T entity)
    {
        entity.ApiVersion = ApiVersion;
        entity.Kind = Kind;
        return Ours ? ApiJson.Write(entity) : KubernetesJson.Serialize(entity);
    }

    /// <summary>Resource versions of one kind are ordered as numbers.</summary>
    public static ulong Revision(T entity) => ulong.Parse(entity.ResourceVersion(), CultureInfo.InvariantCulture);
}
