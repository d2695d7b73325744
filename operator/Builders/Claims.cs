using Rondo.Api.Clusters;
using Rondo.Api.Values;
using Rondo.Protocol;

namespace Rondo.Operator.Builders;

/// <summary>Why a claim's node need not run. A claim without one of these may hold data, however it came to be there.</summary>
internal enum Vacancy
{
    /// <summary>Its node has never answered, or was given up on. It is kept, whatever the retention.</summary>
    Unused,

    /// <summary>Its node was drained, and said that it stores nothing.</summary>
    Empty,
}

/// <summary>The claims of storage nodes.</summary>
internal static class Claims
{
    /// <summary>A claim has no owner and is not in Git, so Argo CD would otherwise take it for something to prune.</summary>
    public static IReadOnlyDictionary<string, string> KeptByArgo { get; } = new Dictionary<string, string>
    {
        ["argocd.argoproj.io/sync-options"] = "Prune=false,Delete=false",
        ["argocd.argoproj.io/compare-options"] = "IgnoreExtraneous",
    };

    public static V1PersistentVolumeClaim New(MediaCluster cluster, int ordinal) => new()
    {
        Metadata = new()
        {
            Name = Names.Claim(cluster, ordinal),
            NamespaceProperty = cluster.Namespace(),

            // Argo CD tracks what belongs to an application by the instance label.
            Labels = Names.Labels(cluster, Names.Of(Role.Storage)).Where(label => label.Key != Names.InstanceLabel).ToDictionary(),
            Annotations = new Dictionary<string, string>(KeptByArgo) { [Names.VacancyAnnotation] = nameof(Vacancy.Unused) },
        },
        Spec = SpecOf(cluster),
    };

    public static V1PersistentVolumeClaimSpec SpecOf(MediaCluster cluster) =>
        SpecOf(cluster.Spec.Storage.StorageClassName, cluster.Spec.Storage.Size);

    public static V1PersistentVolumeClaimSpec SpecOf(string? storageClass, Quantity size) => new()
    {
        AccessModes = ["ReadWriteOnce"],
        StorageClassName = storageClass,
        Resources = new()
        {
            Requests = new Dictionary<string, ResourceQuantity> { ["storage"] = new(size.ToString()) },
        },
    };

    public static Vacancy? VacancyOf(V1PersistentVolumeClaim claim) =>
        Enum.TryParse<Vacancy>(claim.GetAnnotation(Names.VacancyAnnotation), out var vacancy) ? vacancy : null;

    /// <summary>Whether a claim made from this template would have the spec's size and class.</summary>
    public static bool IsCurrent(V1PersistentVolumeClaim template, MediaCluster cluster) =>
        template.Spec.StorageClassName == cluster.Spec.Storage.StorageClassName
        && Bytes(template.Spec.Resources.Requests) == cluster.Spec.Storage.Size.Value;

    public static long Bytes(IDictionary<string, ResourceQuantity>? amounts) =>
        amounts?.TryGetValue("storage", out var amount) == true ? amount.ToInt64() : 0;
}
