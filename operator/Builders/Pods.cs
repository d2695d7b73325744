using Rondo.Api.Clusters;
using Rondo.Protocol.Transport;

namespace Rondo.Operator.Builders;

/// <summary>What node and ingest pods have in common: the image, the credentials and the restricted security level.</summary>
internal static class Pods
{
    public const string CredentialsPath = "/run/rondo/credentials";
    public const long Mebibyte = 1 << 20;

    /// <summary>The id of the unprivileged user in the .NET base images.</summary>
    private const long AppUser = 1654;

    /// <summary>The file mode r--r-----.</summary>
    private const int ReadableByGroup = 0b100_100_000;

    public static V1PodTemplateSpec Template(MediaCluster cluster, string role, V1Container container, OperatorOptions options)
    {
        container.Name = Names.Container;
        container.Image = cluster.Spec.Image ?? options.Image;
        container.ImagePullPolicy = options.ImagePullPolicy;
        container.SecurityContext = new()
        {
            AllowPrivilegeEscalation = false,
            ReadOnlyRootFilesystem = true,
            Capabilities = new() { Drop = ["ALL"] },
        };
        container.VolumeMounts = [];
        long? user = options.PlatformAssignsUser ? null : AppUser;
        var pod = new V1PodTemplateSpec
        {
            Metadata = new() { Labels = Names.Labels(cluster, role) },
            Spec = new()
            {
                Containers = [container],
                Volumes = [],
                AutomountServiceAccountToken = false,
                EnableServiceLinks = false,
                ImagePullSecrets = options.ImagePullSecrets.Count == 0
                    ? null
                    : [.. options.ImagePullSecrets.Select(name => new V1LocalObjectReference { Name = name })],
                SecurityContext = new()
                {
                    RunAsNonRoot = true,
                    RunAsUser = user,
                    RunAsGroup = user,
                    FsGroup = user,
                    FsGroupChangePolicy = "OnRootMismatch",
                    SeccompProfile = new() { Type = "RuntimeDefault" },
                },
            },
        };
        var credentials = SecretVolume("credentials", Names.NodeSecret(cluster));
        if (role == Names.IngestRole)
        {
            // An ingest reads strangers' files, so it gets no key beyond its certificate's.
            string[] files = [CredentialFiles.AuthoritiesFile, CredentialFiles.CertificateFile, CredentialFiles.KeyFile];
            credentials.Secret.Items = [.. files.Select(file => new V1KeyToPath { Key = file, Path = file })];
        }

        pod.Mount(credentials, CredentialsPath);
        pod.Mount(new() { Name = "tmp", EmptyDir = new() }, "/tmp");
        return pod;
    }

    public static V1Volume SecretVolume(string volume, string secret, bool optional = false) =>
        new() { Name = volume, Secret = new() { SecretName = secret, DefaultMode = ReadableByGroup, Optional = optional } };

    public static void Mount(this V1PodTemplateSpec pod, V1Volume volume, string path)
    {
        pod.Spec.Volumes.Add(volume);
        pod.Spec.Containers[0].VolumeMounts.Add(
            new() { Name = volume.Name, MountPath = path, ReadOnlyProperty = volume.EmptyDir is null ? true : null });
    }

    public static V1ResourceRequirements Requests(string cpu, long memoryBytes) => new()
    {
        Requests = new Dictionary<string, ResourceQuantity> { ["cpu"] = new(cpu), ["memory"] = InMebibytes(memoryBytes) },
    };

    public static ResourceQuantity InMebibytes(long bytes) => new($"{bytes / Mebibyte}Mi");
}
