using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Ingest;

namespace Rondo.Operator.Builders;

internal static class IngestJobs
{
    private const string ClaimsPath = "/run/rondo/claims";
    private const string SecretsPath = "/run/rondo/secrets";
    private const int DefaultParallelism = 2;

    /// <summary>A pod takes seconds to start, and so may a span to encode.</summary>
    private const double SpansPerPod = 4;

    private const string CpuRequest = "100m";
    private const long MemoryRequestBytes = 256 * Pods.Mebibyte;

    /// <summary>A Job that runs one order once. The driver, not Kubernetes, decides whether and when to try again.</summary>
    public static V1Job Job(MediaCluster cluster, IngestOrder order, OperatorOptions options)
    {
        var (workers, atOnce) = WorkersFor(order);
        var container = new V1Container
        {
            Command = ["rondo", "ingest"],
            Args =
            [
                "--credentials", Pods.CredentialsPath, "--scratch", "/tmp", "--claims", ClaimsPath, "--secrets", SecretsPath,
                "--failure-file", "/dev/termination-log", "--workers", $"{workers}",
            ],

            // Dollar signs are doubled, or the kubelet would expand $(NAME) in a URL.
            Env = [new() { Name = IngestOrder.Variable, Value = order.ToJson().Replace("$", "$$", StringComparison.Ordinal) }],
            Resources = Pods.Requests(CpuRequest, MemoryRequestBytes),
        };
        var pod = Pods.Template(cluster, Names.IngestRole, container, options);
        pod.Metadata.Labels[Names.VersionLabel] = order.Id.Version;
        pod.Spec.RestartPolicy = "Never";
        foreach (var (index, claim) in SpecReferences.Claims(order.Spec).Index())
        {
            var source = new V1PersistentVolumeClaimVolumeSource { ClaimName = claim, ReadOnlyProperty = true };
            pod.Mount(new() { Name = $"claim-{index}", PersistentVolumeClaim = source }, $"{ClaimsPath}/{claim}");
        }

        // The volumes are optional, so that with a Secret missing the ingest starts and reports it, instead of staying Pending.
        foreach (var (index, secret) in SpecReferences.Secrets(order.Spec).Index())
        {
            pod.Mount(Pods.SecretVolume($"secret-{index}", secret, optional: true), $"{SecretsPath}/{secret}");
        }

        var metadata = Names.Owned(cluster, Names.IngestJob(cluster, order.Id.Version), Names.IngestRole);
        metadata.Labels[Names.VersionLabel] = order.Id.Version;
        metadata.Annotations = new Dictionary<string, string>
        {
            [Names.ObjectAnnotation] = order.Id.Name,
            [Names.FingerprintAnnotation] = order.Tag,
        };
        return new()
        {
            Metadata = metadata,
            Spec = new()
            {
                BackoffLimit = 0,
                CompletionMode = workers > 1 ? "Indexed" : null,
                Completions = workers,
                Parallelism = atOnce,
                Template = PodOverlay.Apply(pod, cluster.Spec.Ingest?.PodTemplate, "spec.ingest.podTemplate"),
            },
        };
    }

    /// <summary>How many pods share an order, and how many of them run at once. A claim may be mountable on only one host.</summary>
    private static (int Workers, int AtOnce) WorkersFor(IngestOrder order)
    {
        if (order.Finish is not { MaySpread: true, Parallelism: not 1 } finish || SpecReferences.Claims(order.Spec).Count > 0)
        {
            return (1, 1);
        }

        var atOnce = Math.Min(finish.Parallelism ?? DefaultParallelism, finish.Missing);
        return (Math.Max(atOnce, (int)Math.Ceiling(finish.Missing / SpansPerPod)), atOnce);
    }
}
