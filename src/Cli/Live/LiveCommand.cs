using System.CommandLine;
using System.Net;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Rondo.Control.Live;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Cli.Live;

/// <summary>What a cluster's receiver pod runs on Kubernetes. Its map comes from storage nodes, so it works without the operator.</summary>
internal static class LiveCommand
{
    private static readonly TimeSpan MapPoll = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan MapTimeout = TimeSpan.FromSeconds(3);

    public static Command Create()
    {
        var credentials = new Option<string>("--credentials") { Required = true, Description = "The folder with a node's keys." };
        var seeds = new Option<string[]>("--seed") { Required = true, Description = "The address of a storage node." };
        var port = new Option<int>("--port") { Required = true, Description = "For HTTP." };
        var mediaPort = new Option<int>("--media-port") { Required = true, Description = "For RTMP and SRT." };
        var command = new Command("live", "Takes live feeds for a cluster on Kubernetes.") { credentials, seeds, port, mediaPort };
        command.Hidden = true;
        command.SetAction(async (parsed, cancel) =>
        {
            var folder = parsed.GetRequiredValue(credentials);
            using var channels = new NodeChannels(new CredentialFolder(folder, TimeProvider.System).Current);
            var newest = new NewestMap();
            using var receiver = new Receiver(() => newest.Map, channels, TimeProvider.System);
            await using var app = PodServer.Build(parsed.GetValue(port));
            var stopping = app.Lifetime.ApplicationStopping;
            app.MapFeeds(receiver, stopping);
            var address = new IPEndPoint(IPAddress.Any, parsed.GetValue(mediaPort));
            List<Task> work = [.. parsed.GetRequiredValue(seeds).Select(seed => FollowAsync(channels.To(seed), folder, newest, stopping))];
            work.Add(new Pulls(receiver, () => newest.Map).RunAsync(stopping));
            if (MediaMtx.IsInstalled)
            {
                work.Add(new MediaMtx(receiver, address, Console.Error.WriteLine).RunAsync(stopping));
            }
            else
            {
                await Console.Error.WriteLineAsync(MediaMtx.Missing);
            }

            var serving = app.RunAsync(cancel);
            var first = await Task.WhenAny([serving, .. work]);
            await (stopping.IsCancellationRequested ? serving : first);
        });
        return command;
    }

    private static async Task FollowAsync(CallInvoker seed, string credentials, NewestMap newest, CancellationToken cancel)
    {
        while (true)
        {
            try
            {
                var key = await File.ReadAllBytesAsync(Path.Combine(credentials, PeerSettings.StreamKeyFile), cancel);
                var request = new MapRequest { StreamKey = ByteString.CopyFrom(key), OnlyLive = true };
                newest.Take(await new Node.NodeClient(seed).GetMapAsync(request, null, DateTime.UtcNow + MapTimeout, cancel));
            }
            catch (RpcException)
            {
                // The node is down, or the cluster has fewer.
            }

            await Task.Delay(MapPoll, cancel);
        }
    }

    private sealed class NewestMap
    {
        private readonly Lock _lock = new();

        public ClusterMap Map { get; private set; } = ClusterMap.None;

        public void Take(MapUpdate update)
        {
            lock (_lock)
            {
                Map = Map.Apply(update);
            }
        }
    }
}
