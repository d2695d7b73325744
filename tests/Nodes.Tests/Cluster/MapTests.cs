using Google.Protobuf;
using Grpc.Core;
using Rondo.Nodes.Peers;
using Rondo.Protocol;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>These clusters have no control.</summary>
public sealed class MapTests
{
    private readonly TestCluster _cluster = new(TestCluster.Plain, new TitleShape(Bitrate: 2e6, TimeSpan.FromMinutes(1)), titles: 1);

    [Fact]
    public void A_replaced_manager_gets_the_map_from_a_peer_and_admits_viewers()
    {
        var machine = _cluster.World.Machines["manager-0"];
        var member = machine.Node.Context.Map.Member(machine.Name)!;
        _cluster.Do(machine.Process.Crash);
        machine.Volume.Wipe();

        _cluster.Do(() => _cluster.World.Boot(member));
        _cluster.Run(seconds: 10);

        _cluster.Play(title: 0);
        _cluster.Run(seconds: 20);
        _cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_caller_without_the_stream_key_gets_no_map()
    {
        var caller = _cluster.World.Machines["manager-0"].Node.Context;
        var request = new MapRequest { StreamKey = ByteString.CopyFromUtf8("a guess") };
        Reply<MapUpdate> reply = default;

        _cluster.Do(() => caller.Loop.Start(async () => reply = await new PeerCalls(caller).CallAsync(
            "storage-0", Timeouts.ManagerCall, (peer, options) => new Node.NodeClient(peer).GetMapAsync(request, options))));
        _cluster.Run(seconds: 1);

        Assert.Equal(StatusCode.PermissionDenied, reply.Code);
    }
}
