using System.Collections.Concurrent;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Media.Ingest;
using Rondo.Operator.Builders;
using Rondo.Operator.Clusters;
using Rondo.Operator.Runtime;
using Rondo.Publishing;

namespace Rondo.Operator.Publishing;

/// <summary>Deletes an uploaded file when its object is deleted or gets another source.</summary>
internal sealed class UploadCleaner(OperatorContext context, Sessions sessions)
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(10) };

    private readonly ConcurrentDictionary<ResourceKey, IReadOnlyList<string>> _lastSeen = [];

    /// <param name="isGone">Whether the object's data has been deleted.</param>
    public async Task FollowAsync(MediaObject entity, bool isGone, CancellationToken cancel)
    {
        var key = ResourceKey.Of(entity);
        var named = SpecReferences.Uploads(entity.Spec);
        _lastSeen.TryRemove(key, out var before);
        if (named.Count > 0 && !isGone)
        {
            _lastSeen[key] = named;
        }

        var clusterKey = new ResourceKey(entity.Namespace(), entity.Spec.Cluster);
        var inUse = context.Caches.ObjectsOf(clusterKey).Where(other => other.Name() != entity.Name())
            .SelectMany(other => SpecReferences.Uploads(other.Spec));
        var dropped = isGone ? named.Union(before ?? []) : (before ?? []).Except(named);
        foreach (var id in dropped.Where(id => !inUse.Contains(id)))
        {
            await DeleteAsync(clusterKey, id, cancel);
        }
    }

    private async Task DeleteAsync(ResourceKey clusterKey, string id, CancellationToken cancel)
    {
        if (context.Caches.Of<MediaCluster>()[clusterKey] is not { } cluster
            || Uploads.Url(cluster, context.Options) is not { } server
            || sessions.Find(clusterKey) is not { } session)
        {
            return;
        }

        try
        {
            using var answer = await Http.DeleteAsync(UploadKeys.UrlOf(server, session.Keys.StreamKey, HttpMethod.Delete, id), cancel);
            answer.EnsureSuccessStatusCode();
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException && !cancel.IsCancellationRequested)
        {
            context.Events.Publish(
                cluster, "UploadKept", $"The file {id}.data stays on the uploads volume: {error.Message}", warning: true);
        }
    }
}
