using System.Collections.Concurrent;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Ingest;
using Rondo.Core.Titles;
using Rondo.Library;
using Rondo.Operator.Builders;
using Rondo.Operator.Clusters;
using Rondo.Operator.Runtime;

namespace Rondo.Operator.Objects;

/// <summary>Runs one cluster's ingests as Jobs.</summary>
internal sealed class JobLauncher(OperatorContext context, ResourceKey clusterKey, KeyKeeper keys) : IIngestLauncher
{
    // Orders that failed before they had a Job, until the driver removes them.
    private readonly ConcurrentDictionary<ObjectVersion, IngestRun> _refused = new();

    private MediaCluster? Cluster => context.Caches.Of<MediaCluster>()[clusterKey];

    public Task<IReadOnlyList<IngestRun>> ListAsync(CancellationToken cancel)
    {
        if (Cluster is not { } cluster)
        {
            return Task.FromResult<IReadOnlyList<IngestRun>>([]);
        }

        var pods = context.Caches.PartsOf<V1Pod>(cluster, Names.IngestRole).ToLookup(pod => pod.GetLabel(Names.VersionLabel));
        var runs = context.Caches.PartsOf<V1Job>(cluster, Names.IngestRole)
            .Where(job => job.DeletionTimestamp() is null && job.GetAnnotation(Names.ObjectAnnotation) is not null)
            .Select(job => JobOutcomes.Read(job, [.. pods[job.GetLabel(Names.VersionLabel)]], context.Time.GetUtcNow()));
        return Task.FromResult<IReadOnlyList<IngestRun>>([.. runs, .. _refused.Values]);
    }

    public async Task StartAsync(IngestOrder order, CancellationToken cancel)
    {
        if (Cluster is not { } cluster)
        {
            return;
        }

        var failure = await LaunchAsync(cluster, order, cancel);
        if (failure is not null)
        {
            _refused[order.Id] = new(order.Id, order.Tag, IngestState.Failed, failure);
        }
    }

    public async Task RemoveAsync(ObjectVersion id, CancellationToken cancel)
    {
        var hadNoJob = _refused.TryRemove(id, out _);
        if (hadNoJob || Cluster is not { } cluster)
        {
            return;
        }

        var job = context.Caches.Of<V1Job>()[new(clusterKey.Namespace, Names.IngestJob(cluster, id.Version))];
        if (job is not null)
        {
            await context.Client.DeleteAsync(job, cancel);
        }
    }

    /// <summary>Creates the Job and returns null, or returns why it cannot be created.</summary>
    private async Task<IngestFailure?> LaunchAsync(MediaCluster cluster, IngestOrder order, CancellationToken cancel)
    {
        // A title that was restored from rondo up can still have its subtitles changed, since that reads no other source.
        if (order.Basis is null && SpecReferences.Sources(order.Spec).Any(source => source.Path is not null))
        {
            return new("PathSource", "A path source is a file on the machine of rondo up. On Kubernetes, use url, s3 or claim.",
                Transient: false);
        }

        if (SpecReferences.Secrets(order.Spec).FirstOrDefault(IsClusterKeys) is { } secret)
        {
            return new(
                "SecretForbidden", $"The Secret {secret} holds a cluster's own keys, so no source may use it.", Transient: false);
        }

        // A pod with a missing claim would stay Pending for ever, and count toward the limit on concurrent ingests.
        foreach (var claim in SpecReferences.Claims(order.Spec))
        {
            if (await context.Client.GetAsync<V1PersistentVolumeClaim>(new(clusterKey.Namespace, claim), cancel) is null)
            {
                return new("ClaimNotFound", $"There is no PersistentVolumeClaim named {claim} in this namespace.", Transient: true);
            }
        }

        var uploads = Uploads.Url(cluster, context.Options);
        if (uploads is null && order.Basis is null && SpecReferences.Uploads(order.Spec).Count > 0)
        {
            return new("SourceNotFound", "The source is an upload, and the cluster has no spec.api.uploads.", Transient: true);
        }

        SourceSpec Reachable(SourceSpec source) => source.Upload is { } id && uploads is not null
            ? source.AsNamedFile() with { Url = UploadKeys.UrlOf(uploads, keys.StreamKey, HttpMethod.Get, UploadKeys.FilePath(id)) }
            : source;

        try
        {
            order = order with { Spec = SpecReferences.WithSources(order.Spec, Reachable) };
            var job = await context.Client.CreateAsync(IngestJobs.Job(cluster, order, context.Options), cancel);
            context.Caches.Of<V1Job>().Remember(job);
            return null;
        }
        catch (Exception failure)
            when (failure is SpecException || (failure is KubeApiException refusal && PartWriter.IsRefusal(refusal)))
        {
            return new("JobRefused", $"The ingest Job could not be created: {failure.Message}", Transient: true);
        }
    }

    private bool IsClusterKeys(string secret) =>
        context.Caches.Of<MediaCluster>().In(clusterKey.Namespace).Any(cluster =>
            secret == Names.ControlSecret(cluster) || secret == Names.AdminSecret(cluster)
                || secret == Names.NodeSecret(cluster) || cluster.Spec.SecretNames.Contains(secret));
}
