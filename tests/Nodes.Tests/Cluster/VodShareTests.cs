using Rondo.Core.Streams;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

public sealed class VodShareTests
{
    private const int Bound = 20;

    [Fact]
    public void A_cdn_gets_its_share_of_a_full_disk_and_no_viewer_stalls()
    {
        Assert.InRange(ShareOfCdn(0), 0, 0.15);
        Assert.InRange(ShareOfCdn(0.3), 0.27, 0.45);
    }

    /// <summary>The viewers buffer as far ahead as they can, so they want all the time that is left.</summary>
    private static double ShareOfCdn(double share)
    {
        var spec = TestCluster.OneDiskFor(Bound) with { Admission = new() { VodShare = share } };
        var cluster = new TestCluster(spec, new TitleShape(Bitrate: 2e6, TimeSpan.FromMinutes(30)), titles: 2);
        for (var arrival = 0; arrival < Bound + 5; arrival++)
        {
            cluster.TryPlay(title: 0, start: arrival * 20, buffer: 600);
            cluster.Run(seconds: 1);
        }

        var viewers = cluster.Interfaces.First().Viewers;
        var bytes = 0L;
        var next = 0;
        for (var connection = 0; connection < 4; connection++)
        {
            cluster.World.Time.Start(async () =>
            {
                var placed = await viewers.SpareTimelineAsync("title-1", PlaybackRequest.Whole);
                while (true)
                {
                    next++;
                    try
                    {
                        var segment = placed.Timeline.Tracks[0].Segments[next];
                        using var chunk = await viewers.ReadSpareAsync(placed, segment, new(default), site: "", default);
                        bytes += chunk.Buffer.Length;
                    }
                    catch (ViewerException) when (share == 0)
                    {
                        // With no share, a request may get no turn before its time is up.
                    }
                }
            });
        }

        cluster.Run(seconds: 60);
        cluster.AssertAllPlayedSmoothly();
        return bytes / 60.0 / spec.Storage.Disk.Bandwidth!.Value.Value;
    }
}
