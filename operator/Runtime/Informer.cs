using System.Globalization;
using System.Net;
using System.Text.Json;
using Microsoft.Extensions.Logging;

namespace Rondo.Operator.Runtime;

/// <summary>Keeps a cache in step with one scope: lists, watches, and lists again when the watch cannot be resumed.</summary>
/// <param name="scope">A namespace, or empty for all.</param>
internal sealed class Informer<T>(
    KubeClient client, Cache<T> cache, string scope, string selector, TimeProvider time, RuntimeMetrics metrics, ILogger log)
    where T : class, IKubernetesObject<V1ObjectMeta>
{
    private const int PageSize = 250;
    private const int WatchSeconds = 60;
    private const int GraceSeconds = 15;

    /// <summary>Caps the back-off at 16 seconds, so that the cache catches up soon after an outage.</summary>
    private const int MaxBackoffSteps = 7;

    /// <summary>The server ends each watch after a minute, so a watch that stays open for longer has a dead connection.</summary>
    public static readonly TimeSpan WatchTimeout = TimeSpan.FromSeconds(WatchSeconds + GraceSeconds);

    /// <summary>A watch that ends sooner than this counts as a failure, even if it ends without an error.</summary>
    private static readonly TimeSpan MinHealthyWatch = TimeSpan.FromSeconds(WatchSeconds / 2);

    private readonly string _path = $"{Entity<T>.Path(scope)}?labelSelector={Uri.EscapeDataString(selector)}";
    private string? _version;

    public async Task RunAsync(CancellationToken cancel)
    {
        var failures = 0;
        while (true)
        {
            var started = time.GetTimestamp();
            try
            {
                _version ??= await ListAsync(cancel);
                await WatchAsync(cancel);
            }
            catch (Exception failure) when (!cancel.IsCancellationRequested)
            {
                if (failure is KubeApiException)
                {
                    // The version may be too old, or from before the server was restored, so the next round lists again.
                    _version = null;
                }

                var cause = failure switch
                {
                    KubeApiException { Code: HttpStatusCode.Gone } => "expired",
                    OperationCanceledException => "silent",
                    _ => "error",
                };
                metrics.WatchRestarts.WithLabels(Entity<T>.Kind, cause).Inc();
                log.WatchBroke(Entity<T>.Kind, cause, failure.Message);
            }

            failures = time.GetElapsedTime(started) > MinHealthyWatch ? 0 : failures + 1;
            if (failures > 1)
            {
                await Task.Delay(Backoff.After(Math.Min(failures, MaxBackoffSteps)), time, cancel);
            }
        }
    }

    private async Task<string> ListAsync(CancellationToken cancel)
    {
        List<T> listed = [];
        var next = "";
        while (true)
        {
            var page = await client.ReadAsync($"{_path}&limit={PageSize}&continue={Uri.EscapeDataString(next)}", cancel);
            listed.AddRange(page.GetProperty("items").EnumerateArray().Select(Read).OfType<T>());
            next = page.GetProperty("metadata").TryGetProperty("continue", out var token) ? token.GetString() ?? "" : "";
            if (next.Length == 0)
            {
                cache.Replace(scope, listed, ulong.Parse(VersionOf(page), CultureInfo.InvariantCulture));
                return VersionOf(page);
            }
        }
    }

    private async Task WatchAsync(CancellationToken cancel)
    {
        using var timeout = new CancellationTokenSource(WatchTimeout, time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        var path = $"{_path}&watch=true&allowWatchBookmarks=true&timeoutSeconds={WatchSeconds}&resourceVersion={_version}";
        using var response = await client.OpenAsync(HttpMethod.Get, path, null, stop.Token);
        using var lines = new StreamReader(await response.Content.ReadAsStreamAsync(stop.Token));
        while (await lines.ReadLineAsync(stop.Token) is { } line)
        {
            var change = JsonSerializer.Deserialize<JsonElement>(line);
            var type = change.GetProperty("type").GetString();
            var subject = change.GetProperty("object");
            if (type == "ERROR")
            {
                var status = KubernetesJson.Deserialize<V1Status>(subject);
                throw new KubeApiException((HttpStatusCode?)status.Code ?? HttpStatusCode.InternalServerError, status.Message);
            }

            if (type != "BOOKMARK" && Read(subject) is { } entity)
            {
                cache.Observe(scope, entity, deleted: type == "DELETED");
            }

            _version = VersionOf(subject);
        }
    }

    // One entity that cannot be read must not stop the rest of its kind.
    private T? Read(JsonElement json)
    {
        try
        {
            return Entity<T>.Read(json);
        }
        catch (Exception failure) when (failure is JsonException or FormatException)
        {
            log.Unreadable(Entity<T>.Kind, json.GetProperty("metadata").GetProperty("name").GetString(), failure.Message);
            return null;
        }
    }

    private static string VersionOf(JsonElement json) => json.GetProperty("metadata").GetProperty("resourceVersion").GetString()!;
}
