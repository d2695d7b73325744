using Grpc.Core;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Tests.Storage;
using static Rondo.Sidecar.Tests.Storage.StorageRig;

namespace Rondo.Sidecar.Tests.Hosting;

public sealed class TransportTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Uploads_chunks_and_errors_cross_and_are_readable_only_on_loopback(bool alwaysEncrypt)
    {
        await using var rig = await StartAsync();
        using var relay = new Relay(rig.Address());
        using var channels = new NodeChannels(() => AsNode) { AlwaysEncrypt = alwaysEncrypt };
        var peer = channels.To(relay.Address);
        var clip = new Clip();

        await Clip.SendAsync(peer, clip.Parts());
        var reads = Enumerable.Range(0, 8).Select(async index => await peer.ReadChunkAsync(clip.Read(0, index), new()));
        var chunks = await Task.WhenAll(reads);

        Assert.All(chunks.Index(), chunk => Assert.Equal(clip[0, chunk.Index], chunk.Item.Memory.ToArray()));
        Assert.Equal(!alwaysEncrypt, relay.HasSeen(clip[0, 3]));
        await PackStoreTests.AssertFailsAsync(StatusCode.NotFound, "no chunk 8", ReadAsync(peer, clip.Read(0, 8)));
    }

    [Fact]
    public async Task Only_control_may_delete_and_a_certificate_of_another_cluster_gets_no_answer()
    {
        await using var rig = await StartAsync();
        using var relay = new Relay(rig.Address());
        var foreign = ClusterAuthority.Create(DateTimeOffset.UtcNow, TimeSpan.FromDays(1)).Issue(NodeCredentials.ControlSubject);
        var stranger = new NodeCredentials(foreign with { AuthoritiesPem = foreign.AuthoritiesPem + "\n" + AuthoritiesPem });
        await new Clip().WriteAsync(rig);

        Assert.Equal(StatusCode.PermissionDenied, (await Assert.ThrowsAsync<RpcException>(() => DeleteAsync(AsNode))).StatusCode);
        await Assert.ThrowsAsync<RpcException>(() => DeleteAsync(stranger));
        using var strangers = new NodeChannels(() => stranger);
        await Assert.ThrowsAsync<RpcException>(() => ReadAsync(strangers.To(relay.Address), new Clip().Read(0, 0)));
        Assert.Single(await rig.ListAsync());

        await DeleteAsync(AsControl);
        Assert.Empty(await rig.ListAsync());

        async Task DeleteAsync(NodeCredentials caller)
        {
            using var channels = new NodeChannels(() => caller);
            await new PackStore.PackStoreClient(channels.To(relay.Address)).DeleteAsync(new() { Name = "clip" });
        }
    }

    private static async Task ReadAsync(CallInvoker peer, ReadRequest request) => (await peer.ReadChunkAsync(request, new())).Dispose();
}
