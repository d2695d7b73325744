using System.Globalization;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Operator.Builders;

/// <summary>Every name, label, annotation and port that the operator gives to what it makes.</summary>
internal static class Names
{
    public const string ClusterLabel = $"{ApiJson.Group}/cluster";
    public const string RoleLabel = $"{ApiJson.Group}/role";
    public const string VersionLabel = $"{ApiJson.Group}/version";
    public const string ObjectAnnotation = $"{ApiJson.Group}/object";
    public const string FingerprintAnnotation = $"{ApiJson.Group}/fingerprint";
    public const string PausedAnnotation = $"{ApiJson.Group}/paused";
    public const string VacancyAnnotation = $"{ApiJson.Group}/vacancy";
    public const string InstanceLabel = "app.kubernetes.io/instance";
    public const string DataFinalizer = $"{ApiJson.Group}/data";

    /// <summary>The values of <see cref="RoleLabel"/> on pods that are not nodes.</summary>
    public const string IngestRole = "ingest";
    public const string OperatorRole = "operator";

    public const string Container = "rondo";
    public const string DataVolume = "data";
    public const int ViewerPort = 8080;
    public const int AdminPort = 8081;
    public const int NodePort = 8082;

    /// <summary>The roles, in the order in which they are upgraded.</summary>
    public static IReadOnlyList<Role> Roles { get; } = [Role.Storage, Role.Manager, Role.Interface];

    public static string Of(Role role) => role.ToString().ToLowerInvariant();

    public static string Node(Role role, int ordinal) => $"{Of(role)}-{ordinal}";

    public static string Set(MediaCluster cluster, Role role) => $"{cluster.Name()}-{Of(role)}";

    public static string Pod(MediaCluster cluster, Role role, int ordinal) => $"{Set(cluster, role)}-{ordinal}";

    public static string Claim(MediaCluster cluster, int ordinal) => $"{DataVolume}-{Pod(cluster, Role.Storage, ordinal)}";

    public static string NodesService(MediaCluster cluster) => $"{cluster.Name()}-nodes";

    public static string AdminService(MediaCluster cluster) => $"{cluster.Name()}-admin";

    /// <summary>The Secret that pods mount.</summary>
    public static string NodeSecret(MediaCluster cluster) => $"{cluster.Name()}-node-tls";

    /// <summary>The Secret that only the operator reads.</summary>
    public static string ControlSecret(MediaCluster cluster) => $"{cluster.Name()}-control";

    public static string AdminSecret(MediaCluster cluster) => ApiTokens.AdminSecretOf(cluster.Name());

    public static string IngestJob(MediaCluster cluster, string version) => $"{cluster.Name()}-ingest-{version}";

    /// <summary>The number that ends the name of a StatefulSet's pod or claim; -1 if there is none.</summary>
    public static int Ordinal(string name) =>
        int.TryParse(name.AsSpan(name.LastIndexOf('-') + 1), NumberStyles.None, CultureInfo.InvariantCulture, out var ordinal)
            ? ordinal
            : -1;

    public static Dictionary<string, string> Selector(MediaCluster cluster, string? role = null) => role is null
        ? new() { [ClusterLabel] = cluster.Name() }
        : new() { [ClusterLabel] = cluster.Name(), [RoleLabel] = role };

    public static Dictionary<string, string> Labels(MediaCluster cluster, string? role = null) => new(Selector(cluster, role))
    {
        ["app.kubernetes.io/name"] = "rondo",
        [InstanceLabel] = cluster.Name(),
        ["app.kubernetes.io/managed-by"] = "rondo-operator",
    };

    /// <summary>The metadata of a resource that the cluster owns, and that Kubernetes deletes with it.</summary>
    public static V1ObjectMeta Owned(MediaCluster cluster, string name, string? role = null) => new()
    {
        Name = name,
        NamespaceProperty = cluster.Namespace(),
        Labels = Labels(cluster, role),
        OwnerReferences = [Owner(cluster)],
    };

    public static V1OwnerReference Owner(MediaCluster cluster) =>
        new()
        {
            ApiVersion = cluster.ApiVersion,
            Kind = cluster.Kind,
            Name = cluster.Name(),
            Uid = cluster.Uid(),
            Controller = true,
        };
}
