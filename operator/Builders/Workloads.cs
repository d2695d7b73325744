using Rondo.Api.Clusters;
using Rondo.Protocol;

namespace Rondo.Operator.Builders;

/// <summary>The StatefulSet, claims and disruption budget of each role.</summary>
internal static class Workloads
{
    private const string DataPath = "/data";
    private const long ProcessBytes = 192 << 20;

    // Room beside the cache for the map and for files being written; the kubelet evicts a pod that passes the limit.
    private const long SlackBytes = 2L << 30;

    /// <param name="existing">Its claim template is kept, because Kubernetes does not let that change.</param>
    public static V1StatefulSet StatefulSet(
        MediaCluster cluster, Role role, int replicas, V1StatefulSet? existing, OperatorOptions options) => new()
        {
            Metadata = Names.Owned(cluster, Names.Set(cluster, role), Names.Of(role)),
            Spec = new()
            {
                Replicas = replicas,
                ServiceName = Names.NodesService(cluster),
                Selector = new() { MatchLabels = Names.Selector(cluster, Names.Of(role)) },
                PodManagementPolicy = "Parallel",

                // The operator replaces pods itself: a ready pod does not mean that the data is whole.
                UpdateStrategy = new() { Type = "OnDelete" },
                Template = NodePod(cluster, role, options),
                VolumeClaimTemplates = role != Role.Storage ? null : existing?.Spec.VolumeClaimTemplates
                ?? [new() { Metadata = new() { Name = Names.DataVolume }, Spec = Claim(cluster, 0).Spec }],
            },
        };

    /// <summary>Made ahead of the StatefulSet, so that a new node has today's size and class.</summary>
    public static V1PersistentVolumeClaim Claim(MediaCluster cluster, int ordinal) => new()
    {
        Metadata = new()
        {
            Name = Names.Claim(cluster, ordinal),
            NamespaceProperty = cluster.Namespace(),
            Labels = Names.Labels(cluster, Names.Of(Role.Storage)),
        },
        Spec = new()
        {
            AccessModes = ["ReadWriteOnce"],
            StorageClassName = cluster.Spec.Storage.StorageClassName,
            Resources = new()
            {
                Requests = new Dictionary<string, ResourceQuantity> { ["storage"] = new(cluster.Spec.Storage.Size.ToString()) },
            },
        },
    };

    /// <summary>One pod of a role may be evicted at a time, and no storage pod while some chunk lacks a copy.</summary>
    public static V1PodDisruptionBudget Budget(MediaCluster cluster, Role role, bool dataWhole) => new()
    {
        Metadata = Names.Owned(cluster, Names.Set(cluster, role), Names.Of(role)),
        Spec = new()
        {
            Selector = new() { MatchLabels = Names.Selector(cluster, Names.Of(role)) },
            MaxUnavailable = role == Role.Storage && !dataWhole ? 0 : 1,
        },
    };

    private static V1PodTemplateSpec NodePod(MediaCluster cluster, Role role, OperatorOptions options)
    {
        var pod = Pods.Template(cluster, Names.Of(role), NodeContainer(cluster, role), options);
        pod.Spec.TerminationGracePeriodSeconds = 60;
        pod.Spec.TopologySpreadConstraints = [Spread("topology.kubernetes.io/zone"), Spread("kubernetes.io/hostname")];
        if (role == Role.Storage)
        {
            pod.Spec.Containers[0].VolumeMounts.Add(new() { Name = Names.DataVolume, MountPath = DataPath });
        }
        else
        {
            var cached = role == Role.Interface && cluster.Spec.Cache.Policy != CachePolicy.None
                ? cluster.Spec.Cache.Size.Value
                : 0;
            pod.Mount(new() { Name = Names.DataVolume, EmptyDir = new() { SizeLimit = new($"{(cached + SlackBytes) >> 20}Mi") } },
                DataPath);
        }

        var overlay = role switch
        {
            Role.Storage => cluster.Spec.Storage.PodTemplate,
            Role.Interface => cluster.Spec.Interface.PodTemplate,
            _ => cluster.Spec.Manager.PodTemplate,
        };
        return PodOverlay.Apply(pod, overlay, $"spec.{Names.Of(role)}.podTemplate");

        V1TopologySpreadConstraint Spread(string over) => new()
        {
            TopologyKey = over,
            MaxSkew = 1,
            WhenUnsatisfiable = "ScheduleAnyway",
            LabelSelector = new() { MatchLabels = Names.Selector(cluster, Names.Of(role)) },
        };
    }

    private static V1Container NodeContainer(MediaCluster cluster, Role role)
    {
        var container = new V1Container
        {
            Command = ["rondo-sidecar"],
            Args =
            [
                "--role", role.ToString(), "--name", "$(POD_NAME)", "--name-prefix", $"{cluster.Name()}-",
                "--data", DataPath, "--credentials", Pods.CredentialsPath, "--log-format", "json",
            ],
            Env = [new() { Name = "POD_NAME", ValueFrom = new() { FieldRef = new() { FieldPath = "metadata.name" } } }],
            Ports =
            [
                new() { Name = "admin", ContainerPort = Names.AdminPort },
                new() { Name = "node", ContainerPort = Names.NodePort },
            ],
            ReadinessProbe = Probe("/readyz", everySeconds: 2, failures: 5),
            LivenessProbe = Probe("/healthz", everySeconds: 10, failures: 12),
            Resources = Pods.Requests("50m", ProcessBytes + (role == Role.Interface ? ChunkMemory(cluster.Spec) : 0)),
            TerminationMessagePolicy = "FallbackToLogsOnError",
        };
        if (role == Role.Interface)
        {
            container.Ports.Add(new() { Name = "viewer", ContainerPort = Names.ViewerPort });

            // Services go on sending viewers to a pod for a moment after it is deleted.
            container.Lifecycle = new() { PreStop = new() { Exec = new() { Command = ["sleep", "5"] } } };
        }

        return container;
    }

    private static long ChunkMemory(MediaClusterSpec spec) =>
        spec.Interface.Serving.Buffer.Value + (spec.Cache.Policy == CachePolicy.Memory ? spec.Cache.Memory.Value : 0);

    private static V1Probe Probe(string path, int everySeconds, int failures) => new()
    {
        HttpGet = new() { Path = path, Port = "admin" },
        PeriodSeconds = everySeconds,
        TimeoutSeconds = 5,
        FailureThreshold = failures,
    };
}
