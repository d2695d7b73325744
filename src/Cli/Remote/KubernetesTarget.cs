using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CliWrap;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Library;

namespace Rondo.Cli.Remote;

/// <summary>A MediaCluster on Kubernetes.</summary>
internal sealed class KubernetesTarget(Kubectl kubectl, string cluster, string ns) : IClusterTarget
{
    private const string Objects = $"mediaobjects.{ApiJson.Group}";
    private const int DefaultViewerPort = 8080;
    private const int AdminPort = 8081;

    private readonly CancellationTokenSource _stopForward = new();
    private AdminClient? _admin;
    private MediaObject? _replaced;

    /// <param name="name">Null when the namespace has only one cluster.</param>
    public static async Task<IClusterTarget> ConnectAsync(Kubectl kubectl, string? name, CancellationToken cancel)
    {
        var all = (await kubectl.ListAsync($"mediaclusters.{ApiJson.Group}", cancel))
            .Select(item => (Name: (string)item!["metadata"]!["name"]!, Namespace: (string)item["metadata"]!["namespace"]!))
            .ToList();
        if (all.Count == 0)
        {
            throw new CommandException("There is no MediaCluster in the namespace. Choose another with -n.");
        }

        if (all.FindAll(found => name is null || found.Name == name) is not [var only])
        {
            throw new CommandException($"Choose a MediaCluster with --cluster: {string.Join(", ", all.Select(found => found.Name))}.");
        }

        return new KubernetesTarget(kubectl, only.Name, only.Namespace);
    }

    public async Task<AdminClient> OpenAdminAsync(int localPort, CancellationToken cancel)
    {
        var token = AdminClient.GivenToken ?? await AdminTokenAsync(cancel);
        var pod = await RunningPodAsync(cancel);
        var ports = localPort == 0 ? $":{AdminPort}" : $"{localPort}:{AdminPort}";
        var (port, closed) = await kubectl.ForwardAsync(pod, ports, _stopForward.Token).WaitAsync(cancel);
        var hint = $"See `kubectl describe mediacluster {cluster}`.";
        _admin = new(port, token, $"The admin port of {cluster} does not answer. {hint}", $"{pod} does not know the token yet. {hint}")
        {
            Closed = closed,
        };
        return _admin;
    }

    public async Task<IReadOnlyList<MediaObject>> ListAsync(CancellationToken cancel) =>
        [.. (await kubectl.ListAsync(Objects, cancel)).Select(item => Read(item)!).Where(one => one.Spec.Cluster == cluster)];

    public async Task<MediaObject?> FindAsync(string name, CancellationToken cancel)
    {
        var found = Read(await kubectl.GetAsync(Objects, name, cancel));
        return found is null || found.Spec.Cluster == cluster
            ? found
            : throw new CommandException($"{name} belongs to the cluster {found.Spec.Cluster}.");
    }

    public async Task<MediaObject> CreateAsync(MediaObject resource, Terminal terminal, CancellationToken cancel)
    {
        return await WithSourceAsync(resource.Spec.Source!, terminal, StoreAsync, cancel);

        async Task<MediaObject> StoreAsync(SourceSpec source)
        {
            var document = resource with { Spec = resource.Spec with { Cluster = cluster, Source = source } };
            return Read(await kubectl.SendAsync("create", ApiJson.Write(document), cancel))!;
        }
    }

    public async Task<MediaObject> ReplaceSourceAsync(
        MediaObject existing, SourceSpec source, string? title, Terminal terminal, CancellationToken cancel)
    {
        _replaced = await WithSourceAsync(source, terminal, StoreAsync, cancel);
        return _replaced;

        Task<MediaObject> StoreAsync(SourceSpec reachable)
        {
            // A merge would keep the former source's other fields, such as its credentials.
            var change = SourceChange.Of(reachable, title);
            foreach (var (field, _) in JsonSerializer.SerializeToNode(existing.Spec.Source, ApiJson.Options)?.AsObject() ?? [])
            {
                change["source"]!.AsObject().TryAdd(field, null);
            }

            return PatchAsync(existing.Metadata.Name, new { spec = change }, cancel);
        }
    }

    public Task TidyAsync(CancellationToken cancel) =>
        _replaced is null ? Task.CompletedTask : ClaimUpload.DeleteEarlierAsync(kubectl, _replaced, cancel);

    /// <summary>Unlike <c>kubectl delete</c>, this order can be taken back while a rope holds it up.</summary>
    public async Task RemoveAsync(string name, CancellationToken cancel)
    {
        if (await FindAsync(name, cancel) is not null)
        {
            var annotations = new Dictionary<string, string> { [ObjectAnnotations.DeleteOrdered] = $"{DateTime.UtcNow:O}" };
            await PatchAsync(name, new { metadata = new { annotations } }, cancel);
            return;
        }

        var unclaimed = (await kubectl.GetAsync("mediacluster", cluster, cancel))?["status"]?["unclaimed"]?.AsArray() ?? [];
        await (unclaimed.Any(one => (string?)one == name)
            ? kubectl.SendAsync("create", ApiJson.Write(ObjectOrders.Eraser(name, cluster)), cancel)
            : throw CommandException.NoSuchObject(name));
    }

    public async Task<string> ViewerUrlAsync(CancellationToken cancel)
    {
        if ((await kubectl.GetAsync("mediacluster", cluster, cancel))?["spec"].Deserialize<MediaClusterSpec>(
            ApiJson.Options)?.ViewerUrl is { } url)
        {
            return url;
        }

        var service = await kubectl.GetAsync("service", cluster, cancel);
        var port = service?["spec"]?["ports"]?[0]?["port"] ?? DefaultViewerPort;
        return $"http://{cluster}.{ns}.svc:{port}";
    }

    public void Dispose()
    {
        _admin?.Dispose();
        _stopForward.Cancel();
        _stopForward.Dispose();
    }

    private static MediaObject? Read(JsonNode? json) => json.Deserialize<MediaObject>(ApiJson.Options);

    private async Task<string> AdminTokenAsync(CancellationToken cancel)
    {
        var name = ApiTokens.AdminSecretOf(cluster);
        try
        {
            return (string?)(await kubectl.GetAsync("secret", name, cancel))?["data"]?[ApiTokens.AdminKey] is { } encoded
                ? Encoding.UTF8.GetString(Convert.FromBase64String(encoded)).Trim()
                : throw new CommandException("The operator has not made it yet.");
        }
        catch (CommandException error)
        {
            throw new CommandException(
                $"The Secret {name} cannot be read. {error.Message.TrimEnd('.')}. A token in {AdminClient.TokenVariable} can stand in.");
        }
    }

    private async Task<MediaObject> PatchAsync(string name, object patch, CancellationToken cancel) =>
        Read(JsonNode.Parse(await kubectl.RunAsync(
            ["patch", Objects, "--type=merge", "--patch-file=/dev/stdin", "--output=json", "--", name],
            cancel,
            PipeSource.FromString(ApiJson.Write(patch)))))!;

    /// <summary>Copies a local file to a claim first, which then belongs to the object that is stored.</summary>
    private async Task<MediaObject> WithSourceAsync(
        SourceSpec source, Terminal terminal, Func<SourceSpec, Task<MediaObject>> store, CancellationToken cancel)
    {
        if (source.Path is null)
        {
            return await store(source);
        }

        await using var upload = new ClaimUpload(kubectl, cluster);
        var stored = await store(new() { Claim = await upload.SendAsync(source.Path, terminal, cancel) });
        await upload.HandOverAsync(stored, cancel);
        return stored;
    }

    /// <summary>Every node serves the admin site, but only an interface node can play. Those sort first by name.</summary>
    private async Task<string> RunningPodAsync(CancellationToken cancel)
    {
        var running = (await kubectl.RunAsync(["get", "pods", "--field-selector=status.phase=Running", "--output=name"], cancel))
            .Split('\n').Select(line => line.Replace("pod/", "", StringComparison.Ordinal));
        return running.Where(pod => Regex.IsMatch(pod, $"^{Regex.Escape(cluster)}-(interface|manager|storage)-[0-9]+$"))
            .Order(StringComparer.Ordinal).FirstOrDefault()
            ?? throw new CommandException($"No pod of {cluster} is running. See `kubectl describe mediacluster {cluster}`.");
    }
}
