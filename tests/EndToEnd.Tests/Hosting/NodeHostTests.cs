using System.Net;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Rondo.Api.Clusters;
using Rondo.Cli.Up;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;

namespace Rondo.EndToEnd.Tests.Hosting;

/// <summary>One storage node in this process, on real ports with real TLS, and no control.</summary>
public sealed class NodeHostTests : IDisposable
{
    private readonly string _root = Directory.CreateTempSubdirectory("rondo-test-").FullName;
    private readonly PortClaim _nodePort = new();
    private readonly PortClaim _adminPort = new();

    // Old enough that every step of a renewal lies in the past.
    private ClusterSecrets _secrets = ClusterSecrets.Advance(null, DateTimeOffset.UtcNow - (ClusterSecrets.Lifetime * 0.8));

    [Fact]
    public async Task A_node_restarts_from_its_last_map_however_large_and_drops_a_torn_change()
    {
        await using (var node = await StartAsync())
        {
            await PushAsync(_secrets.Control, 1, "first", padding: 4 << 20);
            await PushAsync(_secrets.Control, 2, "second");
            await PushAsync(_secrets.Control, 3, "torn");
            Assert.Equal(
                StatusCode.PermissionDenied,
                (await Assert.ThrowsAsync<RpcException>(() => PushAsync(_secrets.Node, 4, "forged"))).StatusCode);
            await node.StopAsync();
        }

        var file = Path.Combine(_root, "data", "cluster.map");
        await File.WriteAllBytesAsync(file, (await File.ReadAllBytesAsync(file))[..^3]);
        await using var again = await StartAsync();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        http.DefaultRequestHeaders.Authorization = new("Bearer", "admin");

        Assert.Equal(
            """{"items":["first","second"]}""", await http.GetStringAsync(new Uri($"http://{_adminPort.Address}/api/objects")));
        await again.StopAsync();
    }

    [Fact]
    public async Task The_authority_is_replaced_under_an_open_stream_while_peers_lag_a_step()
    {
        await using var node = await StartAsync();
        var original = _secrets;
        using var channels = Channels(original.Node);
        var store = new PackStore.PackStoreClient(channels.To(_nodePort.Address));
        await PushAsync(original.Control, 1, "a");
        Assert.Empty((await store.ListAsync(new())).Packs);
        using var write = channels.To(_nodePort.Address).WritePack();
        var placement = new PlacementRecord { Nodes = { "storage-0" }, StripeFactor = 1, Copies = 1 };
        await write.RequestStream.WriteAsync(
            new(new() { Begin = new() { Label = new() { Id = new() { Name = "a", Version = "v" }, Placement = placement } } }));

        for (var step = 0; step < 3; step++)
        {
            var before = _secrets;
            _secrets = ClusterSecrets.Advance(before, before.NextStep);
            Assert.Same(_secrets, ClusterSecrets.Advance(_secrets, before.NextStep));
            Assert.True(await ConnectsAsync(_secrets.Control));
            WriteCredentials();
            await Task.Delay(CredentialFolder.RereadInterval * 1.1);
            Assert.True(await ConnectsAsync(before.Control));
        }

        Assert.False(await ConnectsAsync(original.Control with { AuthoritiesPem = _secrets.Control.AuthoritiesPem }));
        Assert.Equal(original.StreamKey, ClusterSecrets.FromJson(_secrets.ToJson()).StreamKey);
        await write.RequestStream.WriteAsync(new(new() { Progress = 0.5 }));
        await Wait.ForAsync(() => store.ListAsync(new()).ResponseAsync, listed => listed.Packs is [{ Progress: 0.5 }]);
        write.Dispose();
        await node.StopAsync();
    }

    public void Dispose()
    {
        _nodePort.Dispose();
        _adminPort.Dispose();
        Directory.Delete(_root, recursive: true);
    }

    private static NodeChannels Channels(CredentialFiles files)
    {
        var credentials = new NodeCredentials(files);
        return new(() => credentials);
    }

    private void WriteCredentials() =>
        _secrets.Node.Files().ToList().ForEach(file => DataFolder.Replace(Path.Combine(_root, file.Name), file.Text));

    private async Task<WebApplication> StartAsync()
    {
        WriteCredentials();
        var options = new NodeOptions
        {
            Name = "storage-0",
            Role = Role.Storage,
            DataDirectory = Path.Combine(_root, "data"),
            CredentialsDirectory = _root,
            Bind = IPAddress.Loopback,
            ViewerPort = 0,
            AdminPort = _adminPort.Port,
            NodePort = _nodePort.Port,
        };
        var node = NodeHost.Build(options);
        await node.StartAsync();
        return node;
    }

    private async Task PushAsync(CredentialFiles from, long number, string name, int padding = 0)
    {
        using var channels = Channels(from);
        await new Node.NodeClient(channels.To(_nodePort.Address)).PushMapAsync(new()
        {
            Number = number,
            BaseNumber = number - 1,
            RemovedObjects = { new string('x', padding) },
            Cluster = new()
            {
                SpecJson = """{"storage": {"disk": {"bandwidth": "100M", "iops": 1000}}}""",
                AdminToken = ApiTokens.DigestOf("admin"),
            },
            Objects = { new ObjectEntry { Name = name, ResourceJson = $"\"{name}\"" } },
        });
    }

    private async Task<bool> ConnectsAsync(CredentialFiles from)
    {
        using var channels = Channels(from);
        try
        {
            return (await new Node.NodeClient(channels.To(_nodePort.Address)).DescribeAsync(new())).Name == "storage-0";
        }
        catch (RpcException)
        {
            return false;
        }
    }
}
