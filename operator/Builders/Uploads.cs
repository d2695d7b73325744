using Rondo.Api.Clusters;
using Rondo.Library;

namespace Rondo.Operator.Builders;

/// <summary>
/// The pod that takes a cluster's uploads. It has a volume of its own, so that an upload takes no time from the viewers' disks.
/// </summary>
internal static class Uploads
{
    public const string Role = "uploads";

    private const string TokensPath = "/run/rondo/tokens";
    private const string AdminPath = "/run/rondo/admin";

    /// <summary>Null when the cluster takes no uploads.</summary>
    public static string? Url(MediaCluster cluster, OperatorOptions options) =>
        cluster.Spec.Api?.Uploads is null ? null : HelperPods.Url(cluster, Role, options);

    public static V1StatefulSet? StatefulSet(MediaCluster cluster, V1StatefulSet? existing, OperatorOptions options)
    {
        if (cluster.Spec.Api is not { Uploads: { } uploads } api)
        {
            return null;
        }

        string[] signIn = SessionTokens.TermsOf(api.SignIn) is { } terms ? ["--sign-in", terms] : [];
        string[] arguments = ["--tokens", TokensPath, "--admin-token", $"{AdminPath}/{ApiTokens.AdminKey}", .. signIn];
        var pod = HelperPods.Pod(cluster, Role, arguments, options);
        pod.Mount(Pods.SecretVolume("admin-token", Names.AdminSecret(cluster), optional: false), AdminPath);
        if (api.TokensSecret is { } tokens)
        {
            pod.Mount(Pods.SecretVolume("tokens", tokens, optional: true), TokensPath);
        }

        pod = PodOverlay.Apply(pod, uploads.PodTemplate, "spec.api.uploads.podTemplate");
        return HelperPods.StatefulSet(cluster, Role, pod, Claims.SpecOf(uploads.StorageClassName, uploads.Size), existing);
    }
}
