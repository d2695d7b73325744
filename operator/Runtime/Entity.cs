using System.Globalization;
using System.Reflection;
using System.Text.Json;
using Rondo.Api;

namespace Rondo.Operator.Runtime;

/// <summary>The API paths of one kind of resource, and its conversion to and from JSON.</summary>
internal static class Entity<T> where T : class, IKubernetesObject<V1ObjectMeta>
{
    private static readonly KubernetesEntityAttribute Names = typeof(T).GetCustomAttribute<KubernetesEntityAttribute>()!;
    private static readonly bool Ours = Names.Group == ApiJson.Group;

    public static string Kind => Names.Kind;

    public static string ApiVersion => Names.Group.Length == 0 ? Names.ApiVersion : $"{Names.Group}/{Names.ApiVersion}";

    /// <param name="space">Empty for every namespace, and for kinds that have none.</param>
    public static string Path(string space)
    {
        var root = Names.Group.Length == 0 ? "api" : "apis";
        var scope = space.Length == 0 ? "" : $"namespaces/{space}/";
        return $"{root}/{ApiVersion}/{scope}{Names.PluralName}";
    }

    public static string Path(ResourceKey key) => $"{Path(key.Namespace)}/{Uri.EscapeDataString(key.Name)}";

    public static T Read(JsonElement json)
    {
        var entity = Ours ? json.Deserialize<T>(ApiJson.Options)! : KubernetesJson.Deserialize<T>(json);

        // These two are often half of an object's size, and the operator reads neither.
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
