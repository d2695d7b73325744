using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Nodes.Storage;
using Rondo.Protocol;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

public sealed class RecallTests
{
    private const double TitleBytesPerSecond = 250_000;

    private static readonly TitleShape Shape = new(Bitrate: 8 * TitleBytesPerSecond, TimeSpan.FromMinutes(5));

    [Theory]
    [InlineData(0)]
    [InlineData(200)]
    public void A_cold_title_starts_within_three_seconds_at_ten_times_its_bitrate_and_one_recall_serves_everyone(int start)
    {
        var cluster = WithColdTitle(speed: 10);
        var asked = cluster.Now;

        var first = cluster.Play(cluster.NewPlayer(), title: 0, new(Start: TimeSpan.FromSeconds(start)));
        cluster.Run(seconds: 3);
        cluster.Play(cluster.NewPlayer(), title: 0, new(Start: TimeSpan.FromSeconds(100)));
        cluster.Run(seconds: 90);

        Assert.InRange((first.AdmittedAt + first.StartDelay - asked).TotalSeconds, 0, 3);
        Assert.Single(cluster.World.Machines["storage-0"].Volume.Packs.Keys, key => key.Name == "title-0");
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_viewer_is_let_in_once_the_recall_is_ahead_and_does_not_stall_at_seven_tenths_of_its_speed()
    {
        var cluster = WithColdTitle(speed: 0.9);
        var estimate = cluster.Open(cluster.NewPlayer(), title: 0).Line!.Value.Place.Wait;
        var waited = WaitAndPlay(cluster);

        cluster.World.Bucket.BytesPerSecond *= 0.7;
        cluster.Run(seconds: 300);

        Assert.InRange(waited / estimate, 0.5, 1.1);
        Assert.InRange(waited.TotalSeconds, 60, 200);
        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_viewer_stalls_when_the_bucket_slows_beyond_that()
    {
        var cluster = WithColdTitle(speed: 2);
        WaitAndPlay(cluster);

        cluster.World.Bucket.BytesPerSecond /= 4;
        cluster.Run(seconds: 120);

        Assert.NotEqual(TimeSpan.Zero, cluster.Players.Single().Stalled);
    }

    [Fact]
    public void A_viewer_who_waits_for_the_whole_title_needs_no_bucket_afterwards()
    {
        var cluster = WithColdTitle(speed: 10, ColdStart.WhenWhole);
        WaitAndPlay(cluster);

        cluster.World.Bucket.Files.Clear();
        cluster.Run(seconds: 300);

        cluster.AssertAllPlayedSmoothly();
    }

    [Fact]
    public void A_recall_keeps_up_on_a_disk_that_newcomers_then_fill()
    {
        var cluster = WithColdTitle(speed: 1.6);
        WaitAndPlay(cluster);

        // Its viewer takes one place of twenty, and its writes another.
        Assert.InRange(cluster.Fill(title: 1), 15, 17);
        cluster.Run(seconds: 200);

        cluster.AssertAllPlayedSmoothly();
    }

    private static TimeSpan WaitAndPlay(TestCluster cluster)
    {
        var began = cluster.Now;
        while (cluster.Open(cluster.NewPlayer(), title: 0).Refusal is { } refusal)
        {
            Assert.Equal(Resource.Archive, refusal.Resource);
            Assert.InRange((cluster.Now - began).TotalMinutes, 0, 10);
        }

        return cluster.Now - began;
    }

    /// <summary>Archives and evicts title-0 by the calls that control makes.</summary>
    /// <param name="speed">Of the bucket, as a multiple of the title's bitrate.</param>
    private static TestCluster WithColdTitle(double speed, ColdStart start = ColdStart.WhenAhead)
    {
        var spec = TestCluster.OneDiskFor(viewers: 20) with { Archive = new() { S3 = new() { Bucket = "films" }, ColdStart = start } };
        var cluster = new TestCluster(spec, Shape, titles: 2);
        var storage = cluster.World.Running<StorageNode>().Single();
        var entry = storage.Context.Map.Objects["title-0"].Clone();
        var isStored = false;
        cluster.World.Time.Start(() => storage.Context.Loop.RunAsync(async () =>
        {
            var archive = new Archive.ArchiveClient(storage.Context.Channels.To("storage-0"));
            while (!isStored)
            {
                isStored = (await archive.StoreInArchiveAsync(entry.Current)).IsDone;
            }

            await storage.Store.Folder.DeleteAsync("title-0");
            return true;
        }));
        cluster.World.Time.Run(cluster.Now + TimeSpan.FromMinutes(5), () => isStored);
        entry.IsCold = true;
        cluster.Do(() =>
        {
            foreach (var node in cluster.World.Running<ClusterNode>().Select(node => node.Context))
            {
                var update = new MapUpdate { Number = node.Map.Number + 1, BaseNumber = node.Map.Number, Objects = { entry } };
                node.Loop.Post(() => node.Maps.Replace(node.Map.Apply(update)));
            }
        });
        cluster.Run(seconds: 1);
        cluster.World.Bucket.BytesPerSecond = speed * TitleBytesPerSecond;
        return cluster;
    }
}
