using Microsoft.Extensions.Hosting;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Interface.Caching;
using Rondo.Sidecar.Interface.Feeds;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface;

/// <summary>The interface node's periodic work.</summary>
internal sealed class InterfaceLoop(
    NodeOptions options,
    MapHolder maps,
    FeedTable feeds,
    LeaseKeeper leases,
    RecentChunks recent,
    Peers peers,
    PeerHealth health,
    InterfaceMetrics metrics,
    NodeClock clock) : BackgroundService, IHostedLifecycleService
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan PeerTimeout = TimeSpan.FromSeconds(1.5);

    /// <summary>A Service goes on sending connections here for a moment after the pod is told to stop.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromSeconds(3);

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) =>
        System.Net.IPAddress.IsLoopback(options.Bind) ? Task.CompletedTask : Task.Delay(Linger, clock.Provider, cancellationToken);

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        feeds.Closed += leases.Release;
        using var timer = new PeriodicTimer(Period, clock.Provider);
        for (var tick = 0; await timer.WaitForNextTickAsync(stoppingToken); tick++)
        {
            feeds.Tick();
            if (tick % 2 == 0)
            {
                WatchPeers();
            }
            else
            {
                recent.Trim();
                Publish();
            }
        }
    }

    private void WatchPeers()
    {
        health.ForgetAllBut(maps.Map);
        leases.RenewAll();
        health.Probe(maps.Map.Members(Role.Interface).Where(member => member.Name != options.Name), async peer =>
            await peers.Owner(peer.Name).PingAsync(new(), deadline: clock.After(PeerTimeout)));
    }

    private void Publish()
    {
        var (reservations, streams) = feeds.Inspect(running => (running.Count, running.Values.Sum(feed => feed.Viewers.Count)));
        metrics.Reservations.Set(reservations);
        metrics.Streams.Set(streams);
        metrics.BufferShare.Set(feeds.Reserved.BufferShare(feeds.Limits));
        metrics.OverheadShare.Set(feeds.Reserved.OverheadShare(feeds.Limits));
        metrics.BufferBytes.Set(BufferPool.Shared.RentedBytes);
    }
}
