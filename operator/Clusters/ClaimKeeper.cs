using Rondo.Api.Clusters;
using Rondo.Operator.Builders;
using Rondo.Operator.Runtime;
using Rondo.Operator.Scaling;
using Rondo.Protocol;

namespace Rondo.Operator.Clusters;

/// <summary>Creates, marks, expands and, if the spec says so, deletes the claims of one cluster's storage nodes.</summary>
internal sealed class ClaimKeeper(OperatorContext context)
{
    private static readonly TimeSpan RetryExpansion = TimeSpan.FromMinutes(10);

    private readonly Dictionary<string, (long Size, string Cause, DateTimeOffset Until)> _refused = [];

    private Cache<V1PersistentVolumeClaim> Cache => context.Caches.Of<V1PersistentVolumeClaim>();

    /// <summary>Also replaces a deleted claim, which before Kubernetes 1.27 could leave its pod Pending for ever.</summary>
    public async Task CreateMissingAsync(MediaCluster cluster, int running, CancellationToken cancel)
    {
        foreach (var claim in Enumerable.Range(0, running).Select(ordinal => Claims.New(cluster, ordinal)))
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

    /// <summary>Records on each claim whether its node may stay stopped. That outlives the operator and the cluster's status.</summary>
    public async Task MarkAsync(MediaCluster cluster, RoleSizing storage, CancellationToken cancel)
    {
        foreach (var claim in ClaimsOf(cluster).ToList())
        {
            var vacancy = storage.VacancyOf(Names.Ordinal(claim.Name()))?.ToString();
            var annotations = Claims.KeptByArgo.Where(wanted => claim.GetAnnotation(wanted.Key) is null)
                .ToDictionary(wanted => wanted.Key, string? (wanted) => wanted.Value);
            var isTracked = claim.GetLabel(Names.InstanceLabel) == cluster.Name() && annotations.Count > 0;
            if (vacancy != claim.GetAnnotation(Names.VacancyAnnotation) || annotations.Count > 0)
            {
                // In a merge patch, null removes a key.
                annotations[Names.VacancyAnnotation] = vacancy;
                var labels = isTracked ? new Dictionary<string, string?> { [Names.InstanceLabel] = null } : null;
                Cache.Remember(await context.Client.MergeAsync(claim, new { metadata = new { labels, annotations } }, cancel));
            }
        }
    }

    /// <summary>
    /// Kubernetes makes a replaced claim from the StatefulSet's template, which cannot be changed. So when the size or class changes,
    /// the StatefulSet is deleted without its pods. The next one takes them over.
    /// </summary>
    /// <returns>Whether the StatefulSet is going, and so cannot be applied now.</returns>
    public async Task<bool> RenewTemplateAsync(MediaCluster cluster, V1StatefulSet? set, CancellationToken cancel)
    {
        if (set?.DeletionTimestamp() is not null)
        {
            return true;
        }

        if (set?.Spec.VolumeClaimTemplates is not [var template] || !set.IsOwnedBy(cluster) || Claims.IsCurrent(template, cluster))
        {
            return false;
        }

        context.Caches.Of<V1StatefulSet>().Remember(await context.Client.DeleteAsync(set, cancel, keepDependents: true));
        context.Events.Publish(cluster, "Updated", $"Making StatefulSet {set.Name()} anew, for the new size or class. Its pods stay");
        return true;
    }

    public async Task ApplyRetentionAsync(MediaCluster cluster, int running, CancellationToken cancel)
    {
        var delete = cluster.Spec.Storage.ClaimRetention == ClaimRetention.Delete;
        foreach (var claim in ClaimsOf(cluster))
        {
            var ordinal = Names.Ordinal(claim.Name());
            var others = (claim.OwnerReferences() ?? []).Where(owner => owner.Kind != cluster.Kind);
            if (delete && ordinal >= running && Claims.VacancyOf(claim) == Vacancy.Empty)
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
        foreach (var claim in ClaimsOf(cluster)
            .Where(claim => Names.Ordinal(claim.Name()) < running && claim.Status?.Phase == "Bound"))
        {
            var now = context.Time.GetUtcNow();
            var recentlyRefused = _refused.TryGetValue(claim.Name(), out var refusal) && refusal.Size == size.Value && now < refusal.Until;
            if (recentlyRefused || Claims.Bytes(claim.Spec.Resources.Requests) >= size.Value)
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
        var claim = ClaimsOf(cluster).FirstOrDefault(claim =>
            Names.Ordinal(claim.Name()) < running && Claims.Bytes(claim.Status?.Capacity) < cluster.Spec.Storage.Size.Value);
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

    private IEnumerable<V1PersistentVolumeClaim> ClaimsOf(MediaCluster cluster) => context.Caches
        .PartsOf<V1PersistentVolumeClaim>(cluster, Names.Of(Role.Storage))
        .Where(claim => claim.DeletionTimestamp() is null && claim.Name() == Names.Claim(cluster, Names.Ordinal(claim.Name())))
        .OrderBy(claim => Names.Ordinal(claim.Name()));
}
