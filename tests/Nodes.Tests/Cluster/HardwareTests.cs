using Rondo.Core.Admission;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage;
using Rondo.Protocol;
using Rondo.Simulation;
using Rondo.Simulation.World;

namespace Rondo.Nodes.Tests.Cluster;

public sealed class HardwareTests
{
    private const string Storage = "storage-0";

    private static readonly TitleShape Films = new(Bitrate: 2e6, TimeSpan.FromMinutes(10));

    [Fact]
    public void A_disk_that_hangs_while_nobody_reads_fails_its_node_within_seconds_and_newcomers_play_from_the_other_copy()
    {
        var cluster = new TestCluster(TestCluster.Plain, Films, titles: 3);
        var machine = cluster.World.Machines[Storage];
        cluster.Run(seconds: 120);

        machine.DiskHungUntil = cluster.Now + TimeSpan.FromHours(1);
        cluster.Run(seconds: 8);

        Assert.False(machine.Node.Ready);
        cluster.Play(title: 0);
        cluster.Run(seconds: 30);
        cluster.AssertAllPlayedSmoothly();
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(30, true)]
    public void Only_read_errors_that_last_condemn_a_pack(int seconds, bool condemned)
    {
        var cluster = new TestCluster(TestCluster.Plain, Films, titles: 1);
        var machine = cluster.World.Machines[Storage];
        var packs = ((StorageNode)machine.Node).Store.Folder.All();
        cluster.Play(title: 0);

        machine.Volume.FailsReads = true;
        cluster.Run(seconds);
        machine.Volume.FailsReads = false;
        cluster.Run(seconds: 30);

        Assert.Equal(condemned, Assert.Single(packs).Damage is not null);
        cluster.AssertAllPlayedSmoothly();
    }

    [Theory]
    [InlineData(Storage)]
    [InlineData("interface-0")]
    public void A_node_that_is_short_of_processor_time_refuses_newcomers_and_says_so(string node)
    {
        var spec = TestCluster.OneDiskFor(viewers: 100) with { Interface = new() { Replicas = 1 } };
        var cluster = new TestCluster(spec, Films, titles: 1);
        const double Quota = 0.01;
        cluster.World.Machines[node].ReadProcessor = () => new(OwnSeconds: 0, new(Cores: 2, UsedSeconds: 0), new(Quota, UsedSeconds: 0));
        cluster.Run(seconds: 5);

        while (cluster.Players.Count < 100 && cluster.TryPlay(title: 0) is not null)
        {
        }

        var refusal = cluster.Open(cluster.NewPlayer(), title: 0).Refusal;
        Assert.Equal((Resource.Processor, node), (refusal?.Resource, refusal?.Where));
        Assert.InRange(cluster.Players.Count, 3, 15);
        cluster.Run(seconds: 30);
        cluster.AssertAllPlayedSmoothly();
    }

    [Theory]
    [InlineData(0, "Node")]
    [InlineData(1, "Processor")]
    public void A_call_that_times_out_while_the_quota_keeps_running_out_is_put_down_to_the_processor(int throttled, string cause)
    {
        var cluster = new TestCluster(TestCluster.OneDiskFor(viewers: 10) with { Interface = new() { Replicas = 1 } }, Films, titles: 1);
        var periods = 0;
        cluster.World.Machines["interface-0"].ReadProcessor = () =>
        {
            periods += 10;
            return new(OwnSeconds: 0, new(Cores: 2, UsedSeconds: 0), new(Cores: 1, UsedSeconds: 0, periods, throttled * periods));
        };
        cluster.Run(seconds: 3);

        cluster.Do(cluster.World.Machines["manager-0"].Process.Freeze);

        Assert.Equal(cause, cluster.Open(cluster.NewPlayer(), title: 0).Refusal?.Resource.ToString());
    }

    [Fact]
    public void What_is_admitted_fits_the_memory_that_the_process_may_have_whatever_the_spec_says()
    {
        const long Memory = 128 << 20;
        var spec = TestCluster.OneDiskFor(viewers: 200) with { Interface = new() { Replicas = 1 } };
        var cluster = new TestCluster(spec, Films, titles: 1, NodeLimits.For(Role.Interface).Within(Memory));
        var buffers = cluster.Interfaces.Single().Context.Buffers;
        var most = 0L;
        cluster.World.Time.Every(TimeSpan.FromMilliseconds(100), () => most = Math.Max(most, buffers.RentedBytes));

        while (cluster.Open(cluster.NewPlayer(buffer: 4), title: 0).Refusal?.Resource != Resource.Buffer)
        {
            cluster.Run(seconds: 2.3);
        }

        cluster.Run(seconds: 30);
        Assert.InRange(most, Memory / 8, Memory * 0.65);
        cluster.AssertAllPlayedSmoothly();
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(0.01, false)]
    public void A_measured_disk_is_kept_full_only_if_the_processor_could_serve_more(double cores, bool keptFull)
    {
        var spec = TestCluster.OneDiskFor(viewers: 1) with { Storage = new() { Replicas = 1 } };
        var scenario = new Scenario(spec, Films.Catalogue(1, seed: 1))
        {
            Equip = machine =>
            {
                machine.Device = new NetworkVolume(100e6, TimeSpan.FromMilliseconds(1));
                machine.ReadProcessor = () => new(OwnSeconds: 0, new(cores, UsedSeconds: 0));
            },
        };
        var world = scenario.Start(seed: 1);
        var engine = ((StorageNode)world.Machines[Storage].Node).Store.Engine;
        var busySeconds = 0;
        world.Time.Every(TimeSpan.FromSeconds(1), () => busySeconds += engine.IdleFor < TimeSpan.FromMilliseconds(10) ? 1 : 0);

        world.Time.Run(world.Time.Now + TimeSpan.FromSeconds(20));

        Assert.Equal(keptFull, busySeconds > 8);
    }

    [Fact]
    public void Nobody_is_admitted_on_burst_credit()
    {
        var plain = TestCluster.OneDiskFor(viewers: 6);
        var bursting = plain with { Storage = plain.Storage with { Disk = plain.Storage.Disk with { BurstBandwidth = new(20_000_000) } } };

        var admitted = new[] { plain, bursting }.Select(spec => new TestCluster(spec, Films, titles: 1).Fill());

        Assert.Equal([5, 5], admitted);
    }
}
