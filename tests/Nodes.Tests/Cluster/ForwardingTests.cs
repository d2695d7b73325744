using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Nodes.Interface;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>Viewers start on the first interface node, and their later requests arrive at the second.</summary>
public sealed class ForwardingTests
{
    private const string First = "interface-0";
    private const string Second = "interface-1";
    private const double BytesPerSecond = 250_000;

    private static readonly TitleShape Films = new(Bitrate: 8 * BytesPerSecond, TimeSpan.FromMinutes(10));

    [Fact]
    public void A_session_moves_to_the_node_where_its_requests_keep_arriving()
    {
        var cluster = Rerouted(TestCluster.Plain, buffer: 30);
        var forwarded = Node(cluster, Second).Metrics.ForwardedChunks.Value;

        cluster.Run(seconds: 60);

        Assert.Equal(Second, cluster.Leader.Directory.FeedOf(cluster.Players[0].Viewer)?.Owner);
        Assert.InRange(forwarded, 4, 12);
        Assert.Equal(forwarded, Node(cluster, Second).Metrics.ForwardedChunks.Value);
        Assert.Equal(default, Node(cluster, First).Feeds.Reserved);
        Assert.All(cluster.Fetches, fetch => Assert.Equal(ChunkService.Reserved, fetch.Service));
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_viewer_with_a_short_buffer_stays_and_is_booked_on_the_node_and_the_links_that_pass_its_chunks_on()
    {
        var cluster = Rerouted(TestCluster.Plain, buffer: 6);
        var link = cluster.Leader.Directory.Links.Loads(cluster.Now).Single(load => load.Link.To == Second);

        Assert.Equal(First, cluster.Leader.Directory.FeedOf(cluster.Players[0].Viewer)?.Owner);
        Assert.InRange(Node(cluster, Second).Feeds.Reserved.BytesPerSecond, 0.8 * BytesPerSecond, 1.3 * BytesPerSecond);
        Assert.NotEqual(0, link.Share);
        cluster.AssertAllPlayedSmoothly();

        cluster.Close(cluster.Players[0]);
        cluster.Run(seconds: 2);
        Assert.Equal(default, Node(cluster, Second).Feeds.Reserved);
        Assert.All(cluster.Leader.Directory.Links.Loads(cluster.Now), load => Assert.Equal(0, load.Share));
    }

    [Fact]
    public void A_node_that_is_full_of_forwarding_refuses_newcomers_although_their_owner_would_have_room()
    {
        var serving = new ServingSpec { Bandwidth = new((long)(4 * BytesPerSecond)) };
        var cluster = new TestCluster(TestCluster.Plain with { Interface = new() { Replicas = 3, Serving = serving } }, Films, titles: 7);
        for (var title = 0; title < 7; title++)
        {
            var player = cluster.Play(title, buffer: 6);
            cluster.Do(() => player.ConnectTo(Second));
        }

        cluster.Run(seconds: 30);
        var refusal = cluster.Open(cluster.NewPlayer(), title: 0).Refusal;

        Assert.Equal((Resource.Overhead, Second), (refusal?.Resource, refusal?.Where));
    }

    private static InterfaceNode Node(TestCluster cluster, string name) => (InterfaceNode)cluster.World.Machines[name].Node;

    private static TestCluster Rerouted(MediaClusterSpec spec, double buffer)
    {
        var cluster = new TestCluster(spec, Films, titles: 1);
        var player = cluster.Play(title: 0, buffer: buffer);
        cluster.Run(seconds: 20);
        cluster.Do(() => player.ConnectTo(Second));
        cluster.Run(seconds: 40);
        return cluster;
    }
}
