using System.Threading.Channels;
using Microsoft.Extensions.Logging;

namespace Rondo.Operator.Runtime;

/// <summary>Logs each action and records it as an Event, without holding up the reconcile that took it.</summary>
internal sealed class EventPublisher(KubeClient client, TimeProvider time, ILogger log)
{
    private const int MaxWaiting = 4096;

    /// <summary>An Event's name is the entity's name and a 32-character id, and may have 253 characters in all.</summary>
    private const int MaxNamePrefix = 200;

    private readonly Channel<Corev1Event> _waiting =
        Channel.CreateBounded<Corev1Event>(new BoundedChannelOptions(MaxWaiting) { FullMode = BoundedChannelFullMode.DropOldest });

    public void Publish(IKubernetesObject<V1ObjectMeta> entity, string reason, string message, bool warning = false)
    {
        var key = ResourceKey.Of(entity);
        log.Acted(warning ? LogLevel.Warning : LogLevel.Information, entity.Kind, key, reason, message);
        var now = time.GetUtcNow().UtcDateTime;
        _waiting.Writer.TryWrite(new()
        {
            Metadata = new()
            {
                NamespaceProperty = key.Namespace,
                Name = $"{key.Name[..Math.Min(key.Name.Length, MaxNamePrefix)]}{Guid.NewGuid():N}",
            },
            InvolvedObject = new()
            {
                ApiVersion = entity.ApiVersion,
                Kind = entity.Kind,
                NamespaceProperty = key.Namespace,
                Name = key.Name,
                Uid = entity.Uid(),
            },
            Type = warning ? "Warning" : "Normal",
            Reason = reason,
            Message = message,
            Source = new() { Component = KubeClient.FieldManager },
            FirstTimestamp = now,
            LastTimestamp = now,
            Count = 1,
        });
    }

    public async Task RunAsync(CancellationToken cancel)
    {
        await foreach (var next in _waiting.Reader.ReadAllAsync(cancel))
        {
            try
            {
                await client.CreateAsync(next, cancel);
            }
            catch (Exception failure) when (!cancel.IsCancellationRequested)
            {
                // A namespace that is being deleted takes no more Events, and the log has this one already.
                log.EventLost(next.Reason, failure.Message);
            }
        }
    }
}
