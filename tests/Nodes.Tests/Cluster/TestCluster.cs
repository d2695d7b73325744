using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Manager;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Simulation;
using Rondo.Simulation.Viewers;
using Rondo.Simulation.World;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>The production nodes on virtual time, with viewers whom a test steers.</summary>
internal sealed class TestCluster
{
    /// <summary>Three storage nodes with two copies, and no cache, so that each viewer has reads of its own.</summary>
    public static readonly MediaClusterSpec Plain = new()
    {
        Storage = new() { Replicas = 3, Disk = new() { Bandwidth = new(10_000_000), Iops = 5000 } },
        Interface = new() { Replicas = 2 },
        Layout = new() { Copies = 2 },
        Cache = new() { Policy = CachePolicy.None, GangWindow = new(TimeSpan.Zero) },
    };

    public TestCluster(MediaClusterSpec spec, TitleShape shape, int titles, NodeLimits? limits = null)
    {
        var scenario = new Scenario(spec, shape.Catalogue(titles, seed: 1)) { LimitsOf = role => limits ?? NodeLimits.For(role) };
        World = scenario.Start(seed: 1);
    }

    public SimulatedCluster World { get; }

    public List<Player> Players { get; } = [];

    /// <summary>Every request for a chunk that has ended.</summary>
    public List<Fetch> Fetches { get; } = [];

    public TimeSpan Now => World.Time.Now;

    public LeaderState Leader => World.Running<ManagerNode>().Select(manager => manager.Leader).OfType<LeaderState>().Single();

    public IEnumerable<InterfaceNode> Interfaces => World.Running<InterfaceNode>();

    public void Run(double seconds) => World.Time.Run(Now + TimeSpan.FromSeconds(seconds));

    /// <summary>Makes a change as an event of the simulation, which is where a node or a player expects to be called.</summary>
    public void Do(Action action)
    {
        World.Time.At(Now, action);
        Run(seconds: 0);
    }

    /// <summary>One disk that feeds so many viewers of 2 Mb/s, behind two interface nodes.</summary>
    public static MediaClusterSpec OneDiskFor(int viewers) => Plain with
    {
        Storage = new() { Replicas = 1, Disk = new() { Bandwidth = new(viewers * 250_000), Iops = 100_000 } },
        Layout = new() { Copies = 1 },
    };

    public Player NewPlayer(Habits? habits = null, double buffer = 30) =>
        new(World, TimeSpan.FromSeconds(buffer)) { Habits = habits ?? new() };

    /// <summary>Runs until the viewer has an answer.</summary>
    public StreamStart Open(Player player, int title, PlaybackRequest? request = null, string? ticket = null)
    {
        var entry = $"interface-{Players.Count % World.Spec.Interface.Replicas}";
        StreamStart? answer = null;
        World.Time.Start(async () => answer = await player.OpenAsync($"title-{title}", entry, request, ticket));
        World.Time.Run(Now + TimeSpan.FromMinutes(1), () => answer is not null);
        if (answer!.Refusal is null)
        {
            player.Fetched += Fetches.Add;
            Players.Add(player);
        }

        return answer;
    }

    /// <returns>Null when the viewer was refused.</returns>
    public Player? TryPlay(int title, double start = 0, double buffer = 30)
    {
        var player = NewPlayer(buffer: buffer);
        return Open(player, title, new(Start: TimeSpan.FromSeconds(start))).Refusal is null ? player : null;
    }

    public Player Play(int title, double start = 0, double buffer = 30) => Assert.IsType<Player>(TryPlay(title, start, buffer));

    public Player Play(Player player, int title, PlaybackRequest? request = null)
    {
        Assert.Null(Open(player, title, request).Refusal);
        return player;
    }

    /// <summary>Lets steady viewers in, one every two seconds, until three in a row are refused.</summary>
    /// <returns>How many were let in.</returns>
    public int Fill(int title = 0)
    {
        var before = Players.Count;
        for (var refusals = 0; refusals < 3; Run(seconds: 2.3))
        {
            refusals = TryPlay(title) is null ? refusals + 1 : 0;
        }

        return Players.Count - before;
    }

    /// <summary>Ends a viewer's stream at once, as a page does that is closed properly.</summary>
    public void Close(Player player) => Do(() =>
    {
        player.Leave();
        World.Time.Start(() => Interfaces.First().Viewers.CloseAsync(player.Viewer));
    });

    public double RateOf(Player player) => Leader.Directory.FeedOf(player.Viewer)!.Feed.Stream.Rate;

    /// <summary>Gives every node the next map, as control would.</summary>
    public void Edit(Func<MediaClusterSpec, MediaClusterSpec> change) => Do(() =>
    {
        foreach (var node in World.Running<ClusterNode>().Select(node => node.Context))
        {
            var record = node.Map.Cluster.Clone();
            record.SpecJson = ApiJson.Write(change(node.Spec));
            var update = new MapUpdate { Number = node.Map.Number + 1, BaseNumber = node.Map.Number, Cluster = record };
            node.Loop.Post(() => node.Maps.Replace(node.Map.Apply(update)));
        }
    });

    public void AssertAllPlayedSmoothly(Predicate<Player>? only = null)
    {
        var troubles = Players.Index()
            .Where(each => only?.Invoke(each.Item) != false)
            .Where(each => each.Item is not { Playhead: { StartedAt: not null, Stalls: [] }, GaveUpAt: null })
            .Select(each => $"{each.Index} for {each.Item.Stalled.TotalSeconds:0.0} s from {FirstStallOf(each.Item):0}")
            .ToList();
        Assert.True(troubles.Count == 0, $"{troubles.Count} stalled or failed: {string.Join(", ", troubles)}");
    }

    private static double FirstStallOf(Player player) => player.Playhead.Stalls.ElementAtOrDefault(0).From.TotalSeconds;
}
