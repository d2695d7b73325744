using Rondo.Api.Values;
using Rondo.Core.Streams;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Protocol;
using Rondo.Simulation;

namespace Rondo.Nodes.Tests.Cluster;

/// <summary>Viewers of a ten-minute title who have no session: they pause for longer than one lasts, or have yet to start.</summary>
public sealed class LongPauseTests
{
    private const int Minute = 60;

    private readonly TestCluster _cluster = new(
        TestCluster.Plain with { Playback = new() { MaxPause = Duration.FromSeconds(20 * Minute) } },
        new TitleShape(Bitrate: 2e6, TimeSpan.FromMinutes(10)),
        titles: 1);

    [Fact]
    public void A_replaced_version_is_kept_for_the_longest_pause_and_no_longer()
    {
        var player = _cluster.Play(title: 0);
        player.Playhead.SetPaused(true);
        _cluster.Run(seconds: 5 * Minute);
        Assert.Empty(_cluster.Leader.Directory.Feeds);

        _cluster.Do(ReplaceTitle);
        _cluster.Run(seconds: 15 * Minute);
        Assert.Equal(["1"], VersionsInUse());

        _cluster.Run(seconds: 4 * Minute);
        Assert.Empty(VersionsInUse());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_version_that_is_replaced_before_its_first_chunk_is_asked_for_is_kept_a_minute(bool isReserved)
    {
        var viewers = _cluster.Interfaces.First().Viewers;
        _cluster.World.Time.Start(() => isReserved
            ? viewers.TimelineToPlayAsync("title-0", PlaybackRequest.Whole)
            : viewers.SpareTimelineAsync("title-0", PlaybackRequest.Whole));
        _cluster.Run(seconds: 1);
        Assert.Empty(VersionsInUse());

        _cluster.Do(ReplaceTitle);
        _cluster.Run(seconds: 1);
        Assert.Equal(["1"], VersionsInUse());

        _cluster.Run(seconds: Minute);
        Assert.Empty(VersionsInUse());
    }

    [Fact]
    public void A_token_outlasts_its_signature_by_the_title_and_the_longest_pause()
    {
        var node = _cluster.Interfaces.First();
        var gate = node.Viewers.Gate;
        var signature = new Pass("key", Expires: node.Context.Clock.UtcNow, new(Link: 1));
        var token = gate.Issue(viewer: 1, "owner", new StartRequest(_cluster.Play(title: 0).Placed) { Pass = signature });

        _cluster.Run(seconds: 29 * Minute);
        Assert.Equal(1UL, gate.Open(token, "title-0").Viewer);

        _cluster.Run(seconds: 2 * Minute);
        Assert.Contains("expired", Assert.Throws<ViewerException>(() => gate.Open(token, "title-0")).Message, StringComparison.Ordinal);
    }

    private IEnumerable<string> VersionsInUse() =>
        _cluster.Interfaces.SelectMany(node => node.Describe().Interface.VersionsInUse).Select(id => id.Version);

    private void ReplaceTitle()
    {
        foreach (var node in _cluster.Interfaces.Select(node => node.Context))
        {
            var entry = node.Map.Objects["title-0"].Clone();
            entry.Retired.Add(entry.Current.Clone());
            entry.Current.Id.Version = "2";
            var update = new MapUpdate { Number = node.Map.Number + 1, BaseNumber = node.Map.Number, Objects = { entry } };
            node.Loop.Post(() => node.Maps.Replace(node.Map.Apply(update)));
        }
    }
}
