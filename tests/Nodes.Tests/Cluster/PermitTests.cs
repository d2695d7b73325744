using Rondo.Core.Admission;
using Rondo.Core.Viewers;
using Rondo.Nodes.Revoking;
using Rondo.Protocol;
using Rondo.Simulation;
using Rondo.Simulation.Viewers;

namespace Rondo.Nodes.Tests.Cluster;

public sealed class PermitTests
{
    private readonly TestCluster _cluster = new(TestCluster.Plain, new TitleShape(Bitrate: 2e6, TimeSpan.FromMinutes(30)), titles: 2);

    [Fact]
    public void A_second_stream_waits_while_the_first_plays_and_takes_its_place_when_that_is_paused()
    {
        var permit = new Permit(Link: 1, "ann", MaxStreams: 1);
        var first = _cluster.Play(PlayerWith(permit), title: 0);
        var other = _cluster.Play(PlayerWith(permit with { Person = "bob" }), title: 0);
        _cluster.Run(seconds: 40);
        Assert.Equal(Resource.Viewer, _cluster.Open(PlayerWith(permit), title: 1).Refusal?.Resource);

        _cluster.Do(() => first.Playhead.SetPaused(true));
        _cluster.Run(seconds: 15);
        _cluster.Play(PlayerWith(permit), title: 1);
        _cluster.Do(() => first.Playhead.SetPaused(false));
        _cluster.Run(seconds: 90);

        Assert.Null(_cluster.Leader.Directory.FeedOf(first.Viewer));
        Assert.NotNull(first.GaveUpAt);
        _cluster.AssertAllPlayedSmoothly(player => player != first);
        Assert.NotNull(_cluster.Leader.Directory.FeedOf(other.Viewer));
    }

    [Fact]
    public void A_revocation_that_one_storage_node_has_reaches_the_others_and_frees_a_paused_viewers_place()
    {
        var revoked = _cluster.Play(PlayerWith(new(Link: 1, "ann")), title: 0);
        var other = _cluster.Play(PlayerWith(new(Link: 2, "bob")), title: 0);
        _cluster.Run(seconds: 40);
        _cluster.Do(() => revoked.Playhead.SetPaused(true));
        _cluster.Do(() => other.Playhead.SetPaused(true));
        _cluster.Run(seconds: 5);
        _cluster.Edit(spec => spec with { Playback = new() { Signing = new() { SecretName = "keys" } } });
        _cluster.Run(seconds: 10);

        var storage = _cluster.World.Running<Storage.StorageNode>().First();
        _cluster.Do(() => storage.Context.Loop.Start(() => storage.Revocations.TakeAsync([new() { Person = "ann", AtUnixMs = 1 }])));
        _cluster.Run(seconds: 5);

        Assert.Null(_cluster.Leader.Directory.FeedOf(revoked.Viewer));
        Assert.NotNull(_cluster.Leader.Directory.FeedOf(other.Viewer));
    }

    [Fact]
    public void A_new_cluster_on_the_same_bucket_takes_up_the_revocations()
    {
        var spec = TestCluster.Plain with
        {
            Playback = new() { Signing = new() { SecretName = "keys" } },
            Archive = new() { S3 = new() { Bucket = "films" } },
        };
        _cluster.Edit(_ => spec);
        var storage = _cluster.World.Running<Storage.StorageNode>().First();
        _cluster.Do(() => storage.Context.Loop.Start(() => storage.Revocations.TakeAsync([new() { Person = "ann", AtUnixMs = 1 }])));
        _cluster.Run(seconds: 15);

        var restored = new TestCluster(TestCluster.Plain, new TitleShape(Bitrate: 2e6, TimeSpan.FromMinutes(1)), titles: 1);
        foreach (var (key, file) in _cluster.World.Bucket.Files)
        {
            restored.World.Bucket.Files[key] = file;
        }

        restored.Edit(_ => spec);
        restored.Run(seconds: 5);

        Assert.All(restored.Interfaces, node => Assert.True(node.Revocations.Set.Covers(new(Link: 1, "ann"))));
        Assert.All(restored.Interfaces, node => Assert.False(node.Revocations.Set.Covers(new(Link: 2, "bob"))));
    }

    [Fact]
    public void Sets_of_revocations_agree_after_one_exchange_whatever_each_had_and_in_whatever_order()
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            var all = Enumerable.Range(0, 60)
                .Select(_ => new Revocation { Person = $"{random.Next(20)}", AtUnixMs = random.Next(4), IsLifted = random.Next(2) == 0 })
                .ToArray();
            RevocationSet one = new(), other = new();
            one.Merge(all[..40], default);
            other.Merge(all[20..].Reverse(), default);

            one.Merge(other.UnlikeThoseOf(one.Digests), default);
            other.Merge(one.UnlikeThoseOf(other.Digests), default);

            Assert.Empty(one.UnlikeThoseOf(other.Digests));
            Assert.All(all.GroupBy(revocation => revocation.Person), orders => Assert.Equal(
                orders.Any(order => order.AtUnixMs == orders.Max(each => each.AtUnixMs) && !order.IsLifted),
                other.Covers(new(Link: 1, orders.Key))));
        }
    }

    private Player PlayerWith(Permit permit)
    {
        var player = _cluster.NewPlayer();
        player.Pass = new("key", DateTimeOffset.UnixEpoch, permit);
        return player;
    }
}
