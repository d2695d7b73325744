using Rondo.Api;
using Rondo.Api.Clusters;

namespace Rondo.Cli.Up;

/// <summary>Finds the settings that <c>rondo up</c> accepts, so that one manifest serves both, but does not act on.</summary>
internal static class KubernetesOnly
{
    /// <summary>Null when the spec has none.</summary>
    public static string? WarningFor(MediaClusterSpec spec)
    {
        (string Field, bool IsSet)[] fields =
        [
            ("autoscaling", spec.Autoscaling is not null),
            ("api.uploads", spec.Api?.Uploads is not null),
            ("records.size", spec.Records.Size != new RecordsSpec().Size),
            ("records.storageClassName", spec.Records.StorageClassName is not null),
            ("records.podTemplate", spec.Records.PodTemplate is not null),
            ("image", spec.Image is not null),
            ("live", spec.Live is { } live && ApiJson.Write(live) != ApiJson.Write(new ReceiverSpec())),
            ("ingest.podTemplate", spec.Ingest?.PodTemplate is not null),
            ("service", ApiJson.Write(spec.Service) != ApiJson.Write(new ServiceSpec())),
            ("ingress", spec.Ingress is not null),
            ("networkPolicy", spec.NetworkPolicy is not null),
            ("storage.storageClassName", spec.Storage.StorageClassName is not null),
            ("storage.claimRetention", spec.Storage.ClaimRetention != ClaimRetention.Keep),
            ("storage.podTemplate", spec.Storage.PodTemplate is not null),
            ("interface.podTemplate", spec.Interface.PodTemplate is not null),
            ("manager.podTemplate", spec.Manager.PodTemplate is not null),
        ];
        var set = fields.Where(field => field.IsSet).Select(field => field.Field).ToList();
        return set.Count > 0 ? $"These settings work only on Kubernetes, and do nothing here: {string.Join(", ", set)}." : null;
    }
}
