using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Api.Values;
using Rondo.Core.Planning;
using Rondo.Nodes.Manager;
using Rondo.Nodes.Storage;
using Rondo.Simulation.Chaos;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Nodes.Tests.Cluster;

public sealed class BroadcastTests
{
    private const double Bitrate = 2e6;

    private SimulatedCluster _cluster = null!;
    private Declarations _declared = null!;
    private SimulatedControl _control = null!;
    private SimulatedSender _sender = null!;

    private MediaObjectStatus Status => _declared.Objects[LiveChaos.Name].Status!;

    [Fact]
    public void A_thousand_viewers_at_the_edge_read_nothing_from_the_disks()
    {
        GoLive(new());
        Run(20);
        var players = Arrive(1000, seconds: 20);
        Run(60);

        Assert.Equal(1000, players.Count);
        Assert.All(players, player => Assert.True(player.Stalled == TimeSpan.Zero && player.Playhead.Position > TimeSpan.FromSeconds(80)));
        Assert.Equal(0, DiskReads());

        players[0].Seek(TimeSpan.Zero);
        Run(5);
        Assert.True(DiskReads() > 0);

        double DiskReads() => _cluster.Running<StorageNode>().Sum(node => node.Context.Metrics
            .CreateCounter("rondo_disk_reads_total", "", ["purpose"]).WithLabels("stream").Value);
    }

    [Fact]
    public void The_edge_is_booked_once_on_the_link_into_its_interface_node()
    {
        const long Bandwidth = 2_000_000;
        var link = new LinkSpec { From = "host/interface-0", To = "interface-0", Bandwidth = new(Bandwidth) };
        GoLive(new() { Interface = new() { Replicas = 1 }, Network = new() { Links = [link] } });
        Run(20);
        var players = Arrive(30, seconds: 30);
        Run(10);

        var manager = _cluster.Running<ManagerNode>().Single();
        var share = manager.Leader!.Directory.Links.Loads(manager.Context.Now).Single(load => load.Link.To == link.To).Share;
        Assert.Equal(30, players.Count);
        Assert.InRange(share * Bandwidth * 8, Bitrate, 1.5 * Bitrate);
    }

    [Fact]
    public void On_full_disks_with_a_third_rewinding_nobody_stalls_and_the_feed_is_not_held_up()
    {
        GoLive(new());
        Run(600);
        var players = Arrive(150, seconds: 20);
        var rewinding = players.Where((_, number) => number % 3 == 0).ToList();
        foreach (var player in rewinding)
        {
            player.Seek(TimeSpan.FromSeconds(400 * _cluster.Random.NextDouble()));
            Run(0.5);
        }

        Run(150);

        Assert.All(players.Except(rewinding), player => Assert.Equal(TimeSpan.Zero, player.Stalled));
        Assert.All(rewinding, player => Assert.Equal(TimeSpan.Zero, player.Stalled));
        Assert.InRange(_sender.LongestWrite.TotalSeconds, 0, 2);
    }

    [Fact]
    public void On_a_full_uplink_those_who_are_let_in_do_not_stall()
    {
        GoLive(new() { Network = new() { Uplink = new(10_000_000) } });
        Run(20);
        var players = Arrive(80, seconds: 20);
        Run(120);

        Assert.InRange(players.Count, 24, 37);
        Assert.All(players, player => Assert.Equal(TimeSpan.Zero, player.Stalled));
    }

    [Theory]
    [InlineData("storage-1")]
    [InlineData("interface-0")]
    [InlineData("manager-0")]
    [InlineData(SimulatedControl.NodeName)]
    public void A_crash_costs_the_recording_no_step_and_the_edge_no_stall(string node)
    {
        GoLive(new());
        Run(20);
        var players = Arrive(20, seconds: 10);
        (_cluster.Machines.GetValueOrDefault(node)?.Process ?? _control.Process).Crash();
        Run(30);
        _declared.Members.FindAll(member => member.Name == node).ForEach(_cluster.Boot);
        _control = _control.Process.Alive ? _control : NewControl();
        Run(30);
        Assert.All(players, player => Assert.Equal(TimeSpan.Zero, player.Stalled));

        _sender.Until = _cluster.Time.Now;
        Run(40);
        Assert.Equal(ObjectPhase.Ready, Status.Phase);
        Assert.InRange(Status.Strands![0].Chunks, 44, 46);
        Assert.All(players, player => Assert.True(player.Playhead.HasEverything));
    }

    [Fact]
    public void What_leaves_the_window_of_a_feed_that_is_not_kept_is_deleted()
    {
        GoLive(new(), live => live with { Record = false, Window = Duration.FromSeconds(60) });
        Run(300);
        var early = Claimed();
        Run(900);

        Assert.InRange(Claimed(), 0.9 * early, 1.1 * early);
        var held = _cluster.Machines["storage-0"].Volume.Recordings.Journals.Single().Where(entry => entry.Chunk is not null);
        Assert.InRange(held.Min(entry => entry.Chunk.Index), 500, 570);

        long Claimed() => _cluster.Running<StorageNode>().Sum(node => node.Store.Folder.ClaimedBytes);
    }

    [Fact]
    public void A_broadcast_whose_node_fills_up_before_it_begins_moves_to_others()
    {
        GoLive(new());
        _sender.Crash();
        Run(10);
        var filled = Status.Live!.Placement.Nodes[0];
        _cluster.Machines[filled].Volume.Full = true;

        _sender.Start();
        Run(30);

        Assert.Equal(ObjectPhase.Live, Status.Phase);
        Assert.DoesNotContain(filled, Status.Live!.Placement.Nodes);
    }

    [Fact]
    public void A_node_works_on_no_more_chunks_once_the_window_is_full() => StayOnAir(TimeSpan.FromMinutes(20));

    /// <summary>It takes two minutes of a core, so it runs only with <c>-explicit on</c>.</summary>
    [Fact(Explicit = true)]
    public void The_same_holds_for_a_day() => StayOnAir(TimeSpan.FromHours(24));

    private void StayOnAir(TimeSpan length)
    {
        GoLive(new(), live => live with { Window = Duration.FromSeconds(120) });
        Run(20);
        var faithful = Assert.Single(Arrive(1, seconds: 1));
        Run(300);
        var early = faithful.Placed.Timeline.Tracks[0].Playable.Count();
        Run(length.TotalSeconds);
        Assert.InRange(faithful.Placed.Timeline.Tracks[0].Playable.Count(), early - 1, early + 1);

        var late = Assert.Single(Arrive(1, seconds: 1));
        var rewound = late.Placed.Edge - TimeSpan.FromSeconds(115);
        late.Seek(rewound);
        Run(60);
        Assert.Equal(TimeSpan.Zero, late.Stalled + faithful.Stalled);

        _sender.Until = _cluster.Time.Now;
        Run(150);
        Assert.True(late.Playhead.HasEverything && faithful.Playhead.HasEverything);
        Assert.True(Status.Strands![0].Chunks > length.TotalSeconds / 2);
    }

    private void GoLive(MediaClusterSpec spec, Func<LiveSpec, LiveSpec>? change = null)
    {
        spec = spec with
        {
            Storage = new() { Replicas = 3, Disk = new() { Bandwidth = new(4_000_000), Iops = 1000 } },
            Layout = new() { Copies = 2 },
        };
        var members = SimulatedCluster.MembersOf(RolePlan.For(3, spec.Interface.Replicas, spec.Manager.Replicas));
        _cluster = new(spec, members, seed: 1, noisy: false, TestContext.Current.CancellationToken);
        _declared = new(spec, members, _cluster.Time);
        members.ForEach(_cluster.Boot);
        var wanted = LiveChaos.SpecOf(Bitrate);
        _declared.Create(LiveChaos.Name, wanted with { Live = change?.Invoke(wanted.Live!) ?? wanted.Live });
        _control = NewControl();
        _sender = new(_cluster, LiveChaos.Name, Bitrate);
        _sender.Start();
    }

    private SimulatedControl NewControl() =>
        new(_cluster, _declared, new SimulatedIngests(_cluster, ChaosShape.Titles), _cluster.NewClock(), note: _ => { });

    private void Run(double seconds) => _cluster.Time.Run(_cluster.Time.Now + TimeSpan.FromSeconds(seconds));

    /// <returns>Those who were let in.</returns>
    private List<Player> Arrive(int count, double seconds)
    {
        List<Player> admitted = [];
        for (var number = 0; number < count; number++)
        {
            var player = new Player(_cluster, TimeSpan.FromSeconds(30));
            var entry = $"interface-{number % _cluster.Spec.Interface.Replicas}";
            _cluster.Time.Start(async () =>
            {
                var start = await player.OpenAsync(LiveChaos.Name, entry);
                admitted.AddRange(start.Refusal is null ? [player] : []);
            });
            Run(seconds / count);
        }

        Run(2);
        return admitted;
    }
}
