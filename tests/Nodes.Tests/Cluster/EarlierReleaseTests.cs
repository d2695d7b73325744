using Google.Protobuf;
using Rondo.Protocol;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>During a rolling upgrade, some nodes lack the calls and fields that came after release 0.1.0.</summary>
public sealed class EarlierReleaseTests
{
    private const int Viewers = 6;

    private readonly TestCluster _cluster = new(TestCluster.Plain, new TitleShape(Bitrate: 2e6, TimeSpan.FromMinutes(10)), Viewers);

    [Fact]
    public void A_storage_node_that_cannot_work_out_a_feeds_reads_is_sent_the_list()
    {
        var old = _cluster.World.Machines["storage-0"];
        old.Process.Handlers.Remove($"/{PackStore.Descriptor.FullName}/{nameof(PackStore.PackStoreBase.ReserveFeed)}");

        PlayAndSeek();

        Assert.Equal(Viewers, ((Storage.StorageNode)old.Node).Store.Engine.Controller.Streams);
    }

    [Fact]
    public void An_interface_node_that_sends_no_outlines_and_reports_every_feed_is_still_followed()
    {
        _cluster.World.Wire.Tap = (_, _, _, message) => DropLaterFields(message);

        PlayAndSeek();
        var bookings = _cluster.Leader.Directory.Links.Bookings;
        _cluster.Run(seconds: 10);

        Assert.Equal(bookings, _cluster.Leader.Directory.Links.Bookings);
    }

    private static void DropLaterFields(IMessage message)
    {
        switch (message)
        {
            case AdmitRequest request:
                request.Schedule.Outline = null;
                break;
            case SyncRequest request:
                request.Incarnation = 0;
                request.HeartbeatOnly = false;
                break;
            case SyncReply reply:
                reply.Revision = 0;
                foreach (var feed in reply.Feeds)
                {
                    feed.Schedule.Outline = null;
                }

                break;
        }
    }

    private void PlayAndSeek()
    {
        for (var title = 0; title < Viewers; title++)
        {
            _cluster.Play(title);
        }

        _cluster.Run(seconds: 10);
        _cluster.Do(() => _cluster.Players[0].Seek(TimeSpan.FromMinutes(5)));
        _cluster.Run(seconds: 30);
        Assert.Equal(Viewers, _cluster.Leader.Directory.Feeds.Count);
        _cluster.AssertAllPlayedSmoothly();
    }
}
