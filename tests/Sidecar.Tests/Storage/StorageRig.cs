using System.Globalization;
using System.Net;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;
using Rondo.Testing;

namespace Rondo.Sidecar.Tests.Storage;

/// <summary>Storage nodes in this process, on real folders, reached as other nodes reach them.</summary>
internal sealed class StorageRig : IAsyncDisposable
{
    public const string FastDisk = """{"storage": {"disk": {"bandwidth": "500M", "iops": 10000}}}""";

    private static readonly ClusterAuthority Authority = ClusterAuthority.Create(DateTimeOffset.UtcNow, TimeSpan.FromDays(1));
    private static readonly CredentialFiles NodeFiles = Authority.Issue(NodeCredentials.NodeSubject);
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    private readonly DirectoryInfo _root = Directory.CreateTempSubdirectory("rondo-storage-");
    private readonly NodeChannels _control = new(() => AsControl);
    private readonly NodeChannels _node = new(() => AsNode);
    private readonly (WebApplication? App, NodeOptions Options)[] _nodes;
    private long _mapNumber;
    private string _spec;

    private StorageRig(int count, string spec)
    {
        _nodes = new (WebApplication?, NodeOptions)[count];
        _spec = spec;
    }

    public static NodeCredentials AsControl { get; } = new(Authority.Issue(NodeCredentials.ControlSubject));

    public static NodeCredentials AsNode { get; } = new(NodeFiles);

    public static string AuthoritiesPem => NodeFiles.AuthoritiesPem;

    public List<ObjectEntry> Objects { get; } = [];

    public static async Task<StorageRig> StartAsync(int count = 1, string spec = FastDisk)
    {
        var rig = new StorageRig(count, spec);
        await File.WriteAllTextAsync(Path.Combine(rig._root.FullName, CredentialFiles.AuthoritiesFile), NodeFiles.AuthoritiesPem);
        await File.WriteAllTextAsync(Path.Combine(rig._root.FullName, CredentialFiles.CertificateFile), NodeFiles.CertificatePem);
        await File.WriteAllTextAsync(Path.Combine(rig._root.FullName, CredentialFiles.KeyFile), NodeFiles.KeyPem);
        for (var node = 0; node < count; node++)
        {
            await rig.LaunchAsync(node);
        }

        await rig.PushAsync();
        return rig;
    }

    public static string Name(int node) => $"storage-{node}";

    public static async Task UntilAsync(Func<Task<bool>> condition)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        while (!await condition())
        {
            await Task.Delay(25, limit.Token);
        }
    }

    public string Address(int node = 0) => $"127.0.0.1:{_nodes[node].Options.NodePort}";

    public string Folder(int node = 0) => Path.Combine(_root.FullName, Name(node), "storage");

    public string PackPath(PackLabel label, int node = 0) =>
        Path.Combine(Folder(node), "packs", label.Id.Name, $"{label.Id.Version}.{label.Generation}.pack");

    public PackStore.PackStoreClient Control(int node = 0) => new(_control.To(Address(node)));

    public PackStore.PackStoreClient Peer(int node = 0) => new(Invoker(node));

    public CallInvoker Invoker(int node = 0) => _node.To(Address(node));

    public async Task<ChunkBuffer> ReadAsync(ReadRequest request, int node = 0, CancellationToken cancel = default) =>
        await Invoker(node).ReadChunkAsync(request, new(cancellationToken: cancel));

    public async Task<NodeReport> DescribeAsync(int node = 0) =>
        await new Node.NodeClient(_control.To(Address(node))).DescribeAsync(new());

    public async Task<PackSummary[]> ListAsync(int node = 0) => [.. (await Control(node).ListAsync(new())).Packs];

    public async Task<double> MetricAsync(string name, int node = 0)
    {
        var lines = (await Http.GetStringAsync($"http://127.0.0.1:{_nodes[node].Options.AdminPort}/metrics")).Split('\n');
        return double.Parse(lines.Single(line =>
            line.StartsWith(name + " ", StringComparison.Ordinal))[name.Length..], CultureInfo.InvariantCulture);
    }

    public async Task PushAsync(string? spec = null)
    {
        _spec = spec ?? _spec;
        var members = _nodes.Select((_, node) => new Member { Name = Name(node), Role = Role.Storage, Address = Address(node) });
        var update = new MapUpdate
        {
            Number = ++_mapNumber,
            Cluster = new() { Name = "test", SpecJson = _spec, Members = { members } },
            Objects = { Objects },
        };
        await Task.WhenAll(Enumerable.Range(0, _nodes.Length).Where(node => _nodes[node].App is not null).Select(async node =>
        {
            await new Node.NodeClient(_control.To(Address(node))).PushMapAsync(update);
            await UntilAsync(async () => (await DescribeAsync(node)).Ready);
        }));
    }

    public async Task StopAsync(int node = 0)
    {
        if (_nodes[node].App is { } app)
        {
            await app.StopAsync();
            await app.DisposeAsync();
            _nodes[node].App = null;
        }
    }

    public async Task RestartAsync(int node = 0)
    {
        await StopAsync(node);
        await LaunchAsync(node);
        await PushAsync();
    }

    public async ValueTask DisposeAsync()
    {
        _control.Dispose();
        _node.Dispose();
        await Task.WhenAll(Enumerable.Range(0, _nodes.Length).Select(StopAsync));
        _root.Delete(recursive: true);
    }

    private async Task LaunchAsync(int node)
    {
        for (var attempt = 1; _nodes[node].App is null; attempt++)
        {
            var options = new NodeOptions
            {
                Name = Name(node),
                Role = Role.Storage,
                DataDirectory = _root.CreateSubdirectory(Name(node)).FullName,
                CredentialsDirectory = _root.FullName,
                Bind = IPAddress.Loopback,
                ViewerPort = 0,
                AdminPort = LoopbackServer.FreePort(),
                NodePort = LoopbackServer.FreePort(),
                DeviceSharers = _nodes.Length,
            };
            var app = NodeHost.Build(options);
            try
            {
                await app.StartAsync();
                _nodes[node] = (app, options);
            }
            catch (IOException) when (attempt < 5)
            {
                // Something else took a port in between.
                await app.DisposeAsync();
            }
        }
    }
}
