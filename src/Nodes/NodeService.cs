using System.Security.Cryptography;
using Google.Protobuf;
using Grpc.Core;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes;

/// <summary>The calls that every node serves, and its map's way in: pushed by control, or else fetched from a peer.</summary>
internal sealed class NodeService(ClusterNode node) : Node.NodeBase
{
    private static readonly TimeSpan SeedTimeout = TimeSpan.FromSeconds(5);

    /// <summary>Control's first push usually comes within this.</summary>
    private static readonly TimeSpan SeedPause = TimeSpan.FromSeconds(2);

    /// <summary>Changes are appended to the stored map, so they are saved in order.</summary>
    private readonly Limiter _saving = new(permits: 1);

    private NodeContext Context => node.Context;

    public override async Task<MapReceipt> PushMap(MapUpdate request, ServerCallContext context)
    {
        await TakeAsync(request);
        return new() { Number = Context.Map.Number };
    }

    public override Task<MapUpdate> GetMap(MapRequest request, ServerCallContext context)
    {
        RequireStreamKey(request.StreamKey);
        return Context.Workers.RunAsync<MapUpdate>(request.OnlyLive ? Context.Map.ToLiveUpdate : Context.Map.ToUpdate);
    }

    public override async Task<Empty> AddRevocations(RevocationList request, ServerCallContext context)
    {
        RequireStreamKey(request.StreamKey);
        return await node.Revocations.TakeAsync(request.Revocations) ? new() : throw CallFaults.Unavailable("Its disk cannot be written.");
    }

    public override Task<RevocationList> CompareRevocations(RevocationDigests request, ServerCallContext context)
    {
        RequireStreamKey(request.StreamKey);
        return Task.FromResult(new RevocationList { Revocations = { node.Revocations.Set.UnlikeThoseOf(request.Digests) } });
    }

    /// <summary>Asks the seeds until the node has a map, from them or from control. The newest of their maps wins.</summary>
    public async Task SeekMapAsync(MapSeeds seeds)
    {
        var peers = new PeerCalls(Context);
        await Context.Clock.DelayAsync(SeedPause);
        while (Context.Map.Number == 0)
        {
            var request = new MapRequest { StreamKey = ByteString.CopyFrom(await Context.Workers.RunAsync(seeds.ReadStreamKey)) };
            await Task.WhenAll(seeds.Addresses.Select(async address =>
            {
                var reply = await peers.CallAddressAsync(
                    address, SeedTimeout, (peer, options) => new Node.NodeClient(peer).GetMapAsync(request, options));
                await (reply.Value is { } update ? TakeAsync(update) : Task.CompletedTask);
            }));
            await Context.Clock.DelayAsync(SeedPause);
        }
    }

    public override Task<NodeReport> Describe(Empty request, ServerCallContext context) => Task.FromResult(node.Describe());

    private void RequireStreamKey(ByteString key)
    {
        if (Context.Map.Number == 0 || !CryptographicOperations.FixedTimeEquals(key.Span, Context.Map.Cluster.StreamKey.Span))
        {
            throw CallFaults.Of(StatusCode.PermissionDenied, "This node has no map with that stream key.");
        }
    }

    private async Task TakeAsync(MapUpdate update)
    {
        var map = Context.Map.Apply(update);
        if (map.Number != Context.Map.Number)
        {
            Context.Maps.Replace(map);
            await _saving.RunAsync(() => Context.Workers.RunAsync(() => TrySave(update, map)));
        }
    }

    private bool TrySave(MapUpdate update, ClusterMap map)
    {
        try
        {
            Context.MapStore.Save(update, map);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Context.Log.MapNotSaved(error.Message);
            return false;
        }
    }
}
