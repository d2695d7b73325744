using Rondo.Api.Clusters;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Operator.Builders;

/// <summary>The StatefulSet and disruption budget of each role.</summary>
internal static class Workloads
{
    private const string DataPath = "/data";
    private const string PodNameLabel = "statefulset.kubernetes.io/pod-name";
    private const string HostLabel = "kubernetes.io/hostname";
    private const string CpuRequest = "50m";
    private const int TerminationGraceSeconds = 60;
    private const int ProbeTimeoutSeconds = 5;

    /// <summary>How many storage nodes a node without a map asks for one. The list is fixed, so that scaling restarts no pod.</summary>
    private const int MapSeeds = 3;

    /// <summary>The memory that a node needs apart from its stream buffer and cache.</summary>
    private const long ProcessBytes = 192 * Pods.Mebibyte;

    // Room beside the cache for the map and for files being written; the kubelet evicts a pod that passes the limit.
    private const long SlackBytes = 2048 * Pods.Mebibyte;

    // Services go on sending viewers to a pod for a moment after it is deleted, so an interface pod waits before it stops.
    private const string PreStopSleepSeconds = "5";

    public static IEnumerable<string> Seeds(MediaCluster cluster, OperatorOptions options) =>
        Enumerable.Range(0, MapSeeds).Select(ordinal => Networking.Address(cluster, Role.Storage, ordinal, options));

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
                VolumeClaimTemplates = role == Role.Storage ? ClaimTemplates(cluster, existing) : null,
            },
        };

    /// <summary>One pod of a role may be evicted at a time, and no storage pod while some chunk lacks a copy.</summary>
    /// <param name="idle">
    /// The ordinals of pods that serve nobody, such as one in a crash loop. They are left out, so that they can always be evicted:
    /// a budget can say that by itself only from Kubernetes 1.27.
    /// </param>
    /// <param name="unused">How many of those the cluster does without. Kubernetes counts each as unavailable.</param>
    public static V1PodDisruptionBudget Budget(MediaCluster cluster, Role role, bool dataWhole, IReadOnlyList<int> idle, int unused)
    {
        var selector = new V1LabelSelector { MatchLabels = Names.Selector(cluster, Names.Of(role)) };
        if (idle.Count > 0)
        {
            List<string> pods = [.. idle.Select(ordinal => Names.Pod(cluster, role, ordinal))];
            selector.MatchExpressions = [new() { Key = PodNameLabel, OperatorProperty = "NotIn", Values = pods }];
        }

        return new()
        {
            Metadata = Names.Owned(cluster, Names.Set(cluster, role), Names.Of(role)),
            Spec = new() { Selector = selector, MaxUnavailable = role == Role.Storage && !dataWhole ? 0 : 1 + unused },
        };
    }

    private static IList<V1PersistentVolumeClaim> ClaimTemplates(MediaCluster cluster, V1StatefulSet? existing) =>
        existing?.Spec.VolumeClaimTemplates ?? [new() { Metadata = new() { Name = Names.DataVolume }, Spec = Claims.SpecOf(cluster) }];

    private static V1PodTemplateSpec NodePod(MediaCluster cluster, Role role, OperatorOptions options)
    {
        var pod = Pods.Template(cluster, Names.Of(role), NodeContainer(cluster, role), options);
        pod.Spec.Containers[0].Env.Add(new() { Name = PeerSettings.SeedsVariable, Value = string.Join(',', Seeds(cluster, options)) });
        pod.Spec.TerminationGracePeriodSeconds = TerminationGraceSeconds;
        pod.Spec.TopologySpreadConstraints = [Spread("topology.kubernetes.io/zone"), Spread(HostLabel)];

        // The scheduler drops both constraints for a host with no zone label, as on bare metal. This holds there too.
        var apart = new V1PodAffinityTerm { TopologyKey = HostLabel, LabelSelector = SameRole() };
        pod.Spec.Affinity = new()
        {
            PodAntiAffinity = new() { PreferredDuringSchedulingIgnoredDuringExecution = [new() { Weight = 100, PodAffinityTerm = apart }] },
        };
        if (role == Role.Storage)
        {
            pod.Spec.Containers[0].VolumeMounts.Add(new() { Name = Names.DataVolume, MountPath = DataPath });
        }
        else
        {
            var hasCache = role == Role.Interface && cluster.Spec.Cache.Policy != CachePolicy.None;
            var cacheBytes = hasCache ? cluster.Spec.Cache.Size.Value : 0;
            var sizeLimit = Pods.InMebibytes(cacheBytes + SlackBytes);
            pod.Mount(new() { Name = Names.DataVolume, EmptyDir = new() { SizeLimit = sizeLimit } }, DataPath);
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
            LabelSelector = SameRole(),
        };

        V1LabelSelector SameRole() => new() { MatchLabels = Names.Selector(cluster, Names.Of(role)) };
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
            Resources = Pods.Requests(CpuRequest, ProcessBytes + (role == Role.Interface ? ChunkMemory(cluster.Spec) : 0)),
            TerminationMessagePolicy = "FallbackToLogsOnError",
        };
        if (role == Role.Interface)
        {
            container.Ports.Add(new() { Name = "viewer", ContainerPort = Names.ViewerPort });
            container.Lifecycle = new() { PreStop = new() { Exec = new() { Command = ["sleep", PreStopSleepSeconds] } } };
        }

        return container;
    }

    private static long ChunkMemory(MediaClusterSpec spec) =>
        spec.Interface.Serving.Buffer.Value + (spec.Cache.Policy == CachePolicy.Memory ? spec.Cache.Memory.Value : 0);

    private static V1Probe Probe(string path, int everySeconds, int failures) => new()
    {
        HttpGet = new() { Path = path, Port = "admin" },
        PeriodSeconds = everySeconds,
        TimeoutSeconds = ProbeTimeoutSeconds,
        FailureThreshold = failures,
    };
}
