using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Rondo.Api.Clusters;
using Rondo.Operator.Builders;
using Rondo.Operator.Runtime;

namespace Rondo.Operator.Clusters;

/// <summary>
/// Writes a cluster's parts (its Services, StatefulSets, Secrets and so on) with server-side apply. It skips a part when neither
/// the wanted resource nor the existing one has changed since the last write.
/// </summary>
internal sealed class PartWriter(OperatorContext context)
{
    private static readonly TimeSpan RetryRefused = TimeSpan.FromSeconds(30);

    // Both are keyed by kind and name. Wanted and Result are digests of what was sent and of what the server stored.
    private readonly Dictionary<string, (string Wanted, string Result)> _applied = [];
    private readonly Dictionary<string, (string Wanted, string Cause, DateTimeOffset Until)> _refused = [];

    /// <exception cref="SpecException">The server refuses the part, or its name belongs to something else.</exception>
    public async Task ApplyAsync<T>(MediaCluster cluster, T wanted, CancellationToken cancel)
        where T : class, IKubernetesObject<V1ObjectMeta>
    {
        var cache = context.Caches.Of<T>();
        var key = ResourceKey.Of(wanted);
        var name = $"{Entity<T>.Kind} {wanted.Name()}";
        var digest = Digest(wanted);
        var existing = cache[key];
        var sentBefore = _applied.TryGetValue(name, out var last) && last.Wanted == digest;
        if (sentBefore && existing is not null && last.Result == Digest(existing))
        {
            return;
        }

        if (_refused.TryGetValue(name, out var refusal) && refusal.Wanted == digest && context.Time.GetUtcNow() < refusal.Until)
        {
            throw new SpecException(refusal.Cause);
        }

        _refused.Remove(name);
        existing ??= await context.Client.GetAsync<T>(key, cancel);
        if (existing is not null && existing.GetLabel(Names.ClusterLabel) != cluster.Name() && !existing.IsOwnedBy(cluster))
        {
            throw Refuse($"{name} exists and is not this cluster's; remove it, or give the cluster another name");
        }

        try
        {
            var result = await context.Client.ApplyAsync(wanted, cancel);
            cache.Remember(result);
            _applied[name] = (digest, Digest(result));
            if (existing is null || Digest(existing) != Digest(result))
            {
                var change = existing is null ? "Created" : "Updated";
                var reason = sentBefore ? "Repaired" : change;
                context.Events.Publish(cluster, reason, $"{reason} {name}");
            }
        }
        catch (KubeApiException failure) when (IsRefusal(failure))
        {
            throw Refuse($"{name} was refused: {failure.Message}");
        }

        SpecException Refuse(string cause)
        {
            _refused[name] = (digest, cause, context.Time.GetUtcNow() + RetryRefused);
            return new(cause);
        }
    }

    /// <summary>Applies a part, or removes it when the spec no longer asks for it.</summary>
    public async Task ApplyOrRemoveAsync<T>(MediaCluster cluster, string name, T? wanted, CancellationToken cancel)
        where T : class, IKubernetesObject<V1ObjectMeta>
    {
        if (wanted is not null)
        {
            await ApplyAsync(cluster, wanted, cancel);
        }
        else if (context.Caches.Of<T>()[new(cluster.Namespace(), name)] is { Metadata.DeletionTimestamp: null } unwanted
            && unwanted.IsOwnedBy(cluster))
        {
            await context.Client.DeleteAsync(unwanted, cancel);
            _applied.Remove($"{Entity<T>.Kind} {unwanted.Name()}");
            context.Events.Publish(cluster, "Deleted", $"Deleted {Entity<T>.Kind} {unwanted.Name()}");
        }
    }

    /// <summary>Whether the request itself is at fault, so that an early retry is useless.</summary>
    public static bool IsRefusal(KubeApiException failure) =>
        failure.Code is HttpStatusCode.UnprocessableEntity or HttpStatusCode.BadRequest or HttpStatusCode.Forbidden;

    private static string Digest<T>(T part) where T : class, IKubernetesObject<V1ObjectMeta>
    {
        var json = JsonNode.Parse(Entity<T>.Write(part))!.AsObject();
        json.Remove("status");
        json["metadata"]!.AsObject().Remove("resourceVersion");
        return Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(json.ToJsonString())));
    }
}
