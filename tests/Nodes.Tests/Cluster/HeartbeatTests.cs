using Rondo.Protocol;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

public sealed class HeartbeatTests
{
    private const int Viewers = 12;
    private const string Storage = "storage-0";

    private static readonly TitleShape Films = new(Bitrate: 2e6, TimeSpan.FromMinutes(3));

    [Fact]
    public void One_late_heartbeat_does_not_cancel_the_calls_to_a_node()
    {
        var cluster = Playing(new(TestCluster.Plain, Films, Viewers));
        var late = Timeouts.Heartbeat * 1.2;
        var until = cluster.Now + Timeouts.HeartbeatPeriod;
        var held = 0;
        var everFailed = false;
        cluster.World.Wire.Hold = (caller, callee, method) =>
        {
            var isLate = callee == Storage && method.Name == nameof(PackStore.PackStoreBase.Renew) && cluster.Now < until;
            held += isLate ? 1 : 0;
            return isLate ? late : TimeSpan.Zero;
        };
        cluster.World.Time.Every(
            TimeSpan.FromMilliseconds(10), () =>
                everFailed |= cluster.Interfaces.Any(node => node.Health.FailureOf(Storage).IsCancellationRequested));

        cluster.Run(seconds: 10);

        Assert.NotEqual(0, held);
        Assert.False(everFailed);
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_node_that_hangs_is_failed_and_its_viewers_play_on_from_the_other_copy()
    {
        var cluster = Playing(new(TestCluster.Plain, Films, Viewers));

        cluster.Do(cluster.World.Machines[Storage].Process.Freeze);
        cluster.Run(seconds: 60);

        Assert.All(cluster.Interfaces, node => Assert.Equal([Storage], node.Health.Failed));
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_node_whose_disk_hangs_is_failed_until_the_disk_answers_again()
    {
        var cluster = Playing(new(TestCluster.Plain, Films, Viewers));

        cluster.World.Machines[Storage].DiskHungUntil = cluster.Now + TimeSpan.FromSeconds(40);
        cluster.Run(seconds: 30);
        Assert.All(cluster.Interfaces, node => Assert.Equal([Storage], node.Health.Failed));

        cluster.Run(seconds: 30);
        Assert.All(cluster.Interfaces, node => Assert.Empty(node.Health.Failed));
        cluster.AssertAllPlayedSmoothly();
    }

    /// <summary>The players buffer little, so they depend on each read being on time.</summary>
    private static TestCluster Playing(TestCluster cluster)
    {
        for (var title = 0; title < Viewers; title++)
        {
            cluster.Play(title, buffer: 6);
            cluster.Run(seconds: 0.3);
        }

        cluster.Run(seconds: 20);
        return cluster;
    }
}
