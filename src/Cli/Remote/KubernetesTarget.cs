using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;

namespace Rondo.Cli.Remote;

/// <summary>A MediaCluster on Kubernetes.</summary>
internal sealed partial class KubernetesTarget(Kubectl kubectl, string cluster, string ns) : IClusterTarget
{
    private const string Objects = $"mediaobjects.{ApiJson.Group}";
    private const int DefaultViewerPort = 8080;
    private const int AdminPort = 8081;

    private Process? _forward;
    private AdminClient? _admin;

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
        var pod = await RunningPodAsync(cancel);
        var ports = localPort == 0 ? $":{AdminPort}" : $"{localPort}:{AdminPort}";
        var start = kubectl.Describe("port-forward", "--address=127.0.0.1", $"pod/{pod}", ports);
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        _forward = Process.Start(start)!;
        var firstLine = await _forward.StandardOutput.ReadLineAsync(cancel);
        var forwarding = Forwarding().Match(firstLine ?? "");
        if (!forwarding.Success)
        {
            throw Kubectl.Failure("port-forward", await _forward.StandardError.ReadToEndAsync(cancel));
        }

        // kubectl prints a line for each connection, and would stop once the pipe is full.
        var closed = Task.WhenAll(
            _forward.StandardOutput.BaseStream.CopyToAsync(Stream.Null, cancel),
            _forward.StandardError.BaseStream.CopyToAsync(Stream.Null, cancel));
        var port = int.Parse(forwarding.Groups[1].Value, CultureInfo.InvariantCulture);
        _admin = new(port, $"The admin port of {cluster} does not answer. See `kubectl describe mediacluster {cluster}`.")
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

    public async Task<MediaObject> PutAsync(MediaObject resource, Terminal terminal, CancellationToken cancel)
    {
        var name = resource.Metadata.Name;
        await using var upload = resource.Spec.Source?.Path is null ? null : new ClaimUpload(kubectl, cluster);
        var source = upload is null
            ? resource.Spec.Source
            : new() { Claim = await upload.SendAsync(resource.Spec.Source!.Path!, terminal, cancel) };
        var existing = await FindAsync(name, cancel);
        var document = resource with
        {
            Metadata = existing?.Metadata ?? resource.Metadata,
            Spec = resource.Spec with { Cluster = cluster, Source = source },
        };
        var stored = Read(await kubectl.SendAsync(existing is null ? "create" : "replace", ApiJson.Write(document), cancel))!;
        if (upload is not null)
        {
            await upload.HandOverAsync(stored, existing?.Spec.Source?.Claim?.Name, cancel);
        }

        return stored;
    }

    public async Task RemoveAsync(string name, CancellationToken cancel)
    {
        if (await FindAsync(name, cancel) is null)
        {
            throw CommandException.NoSuchObject(name);
        }

        await kubectl.RunAsync(["delete", Objects, "--wait=false", "--", name], cancel);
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
        _forward?.Kill(entireProcessTree: true);
        _forward?.Dispose();
    }

    private static MediaObject? Read(JsonNode? json) => json.Deserialize<MediaObject>(ApiJson.Options);

    /// <summary>Every node serves the admin site, but only an interface node can play. Those sort first by name.</summary>
    private async Task<string> RunningPodAsync(CancellationToken cancel)
    {
        var running = (await kubectl.RunAsync(["get", "pods", "--field-selector=status.phase=Running", "--output=name"], cancel))
            .Split('\n').Select(line => line.Replace("pod/", "", StringComparison.Ordinal));
        return running.Where(pod => Regex.IsMatch(pod, $"^{Regex.Escape(cluster)}-(interface|manager|storage)-[0-9]+$"))
            .Order(StringComparer.Ordinal).FirstOrDefault()
            ?? throw new CommandException($"No pod of {cluster} is running. See `kubectl describe mediacluster {cluster}`.");
    }

    [GeneratedRegex(@"^Forwarding from 127\.0\.0\.1:([0-9]+)")]
    private static partial Regex Forwarding();
}
