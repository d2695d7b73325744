using Rondo.Api.Clusters;
using Rondo.Operator.Builders;
using Rondo.Operator.Runtime;
using Rondo.Protocol;

namespace Rondo.Operator.Clusters;

/// <summary>Creates, expands and, if the spec says so, deletes the claims of one cluster's storage nodes.</summary>
internal sealed class ClaimKeeper(OperatorContext context)
{
    private static readonly TimeSpan RetryExpansion = TimeSpan.FromMinutes(10);

    private readonly Dictionary<string, (long Size, string Cause, DateTimeOffset Until)> _refused = [];

    private Cache<V1PersistentVolumeClaim> Cache => context.Caches.Of<V1PersistentVolumeClaim>();

    /// <summary>Also replaces a deleted claim, which before Kubernetes 1.27 could leave its pod Pending for ever.</summary>
    public async Task CreateMissingAsync(MediaCluster cluster, int running, CancellationToken cancel)
    {
        foreach (var claim in Enumerable.Range(0, running).Select(ordinal => Workloads.Claim(cluster, ordinal)))
        {
            if (Cache[ResourceKey.Of(claim)] is not null)
            {
                continue;
            }

            var created = await context.Client.CreateAsync(claim, cancel);
            if (created is not null)
            {
                Cache.Remember(created);
                context.Events.Publish(cluster, "Created", $"Created claim {claim.Name()}");
            }
            else
            {
                // The user made this claim, perhaps from a snapshot. It is adopted by giving it the cluster's labels.
                var patch = new { metadata = new { labels = claim.Metadata.Labels } };
                Cache.Remember(await context.Client.MergeAsync(claim, patch, cancel));
                context.Events.Publish(cluster, "Adopted", $"Adopted claim {claim.Name()}");
            }
        }
    }

    public async Task ApplyRetentionAsync(MediaCluster cluster, int running, CancellationToken cancel)
    {
        var delete = cluster.Spec.Storage.ClaimRetention == ClaimRetention.Delete;
        foreach (var claim in Claims(cluster))
        {
            var ordinal = Names.Ordinal(claim.Name());
            var others = (claim.OwnerReferences() ?? []).Where(owner => owner.Kind != cluster.Kind);
            if (delete && ordinal >= running)
            {
                Cache.Remember(await context.Client.DeleteAsync(claim, cancel));
                context.Events.Publish(cluster, "Deleted", $"Deleted claim {claim.Name()}, whose node was drained");
            }
            else if (delete != claim.IsOwnedBy(cluster))
            {
                var ownerReferences = delete ? others.Append(Names.Owner(cluster)) : others;
                var patch = new { metadata = new { resourceVersion = claim.ResourceVersion(), ownerReferences } };
                Cache.Remember(await context.Client.MergeAsync(claim, patch, cancel));
                context.Events.Publish(
                    cluster, "Updated", $"Claim {claim.Name()} now {(delete ? "goes with" : "outlives")} the cluster");
            }
        }
    }

    public async Task ExpandAsync(MediaCluster cluster, int running, CancellationToken cancel)
    {
        var size = cluster.Spec.Storage.Size;
        foreach (var claim in Claims(cluster)
            .Where(claim => Names.Ordinal(claim.Name()) < running && claim.Status?.Phase == "Bound"))
        {
            var now = context.Time.GetUtcNow();
            var recentlyRefused = _refused.TryGetValue(claim.Name(), out var refusal) && refusal.Size == size.Value && now < refusal.Until;
            if (recentlyRefused || Bytes(claim.Spec.Resources.Requests) >= size.Value)
            {
                continue;
            }

            try
            {
                var patch = new { spec = new { resources = new { requests = new { storage = size } } } };
                Cache.Remember(await context.Client.MergeAsync(claim, patch, cancel));
                _refused.Remove(claim.Name());
                context.Events.Publish(cluster, "Expanding", $"Expanding claim {claim.Name()} to {size}");
            }
            catch (KubeApiException failure) when (PartWriter.IsRefusal(failure))
            {
                _refused[claim.Name()] = (size.Value, failure.Message, now + RetryExpansion);
            }
        }
    }

    /// <summary>Why some volume is smaller than the spec says, as a condition's reason and message.</summary>
    public (string Reason, string Message)? Shortfall(MediaCluster cluster, int running)
    {
        var claim = Claims(cluster).FirstOrDefault(claim =>
            Names.Ordinal(claim.Name()) < running && Bytes(claim.Status?.Capacity) < cluster.Spec.Storage.Size.Value);
        if (claim is null)
        {
            return null;
        }

        if (claim.Status?.Phase != "Bound")
        {
            return ("Provisioning", $"Claim {claim.Name()} has no volume yet.");
        }

        if (_refused.TryGetValue(claim.Name(), out var refusal))
        {
            return ("CannotExpand", refusal.Cause);
        }

        return ("Expanding", $"Claim {claim.Name()} is being expanded.");
    }

    private IEnumerable<V1PersistentVolumeClaim> Claims(MediaCluster cluster) => context.Caches
        .PartsOf<V1PersistentVolumeClaim>(cluster, Names.Of(Role.Storage))
        .Where(claim => claim.DeletionTimestamp() is null && claim.Name() == Names.Claim(cluster, Names.Ordinal(claim.Name())))
        .OrderBy(claim => Names.Ordinal(claim.Name()));

    private static long Bytes(IDictionary<string, ResourceQuantity>? amounts) =>
        amounts?.TryGetValue("storage", out var amount) == true ? amount.ToInt64() : 0;
}
