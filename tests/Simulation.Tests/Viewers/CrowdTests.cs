using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Simulation.Reports;
using Rondo.Simulation.Setups;
using Rondo.Simulation.Viewers;

namespace Rondo.Simulation.Tests.Viewers;

public sealed class CrowdTests
{
    private static readonly Scenario Small = new(
        Setup.OneDisk(new() { Bandwidth = new(5_000_000), Iops = 3000 }, Setup.Admission),
        new TitleShape(2e6, TimeSpan.FromSeconds(120)) { Burst = 3, Sound = 128e3 }.Catalogue(40, seed: 1));

    private static readonly Audience Twice = new(40, TimeSpan.FromSeconds(20), Small.AnyObject());

    [Fact]
    public void An_overloaded_disk_is_filled_and_the_excess_refused_without_a_stall()
    {
        var crowd = Small.Play(Twice, seed: 1);

        Assert.InRange(crowd.Players.Count / Small.DiskBound(), 0.8, 1.05);
        Assert.Equal([Resource.Disk], crowd.Refusals.Keys);
        Assert.Equal(0, crowd.Stalled);
        Assert.All(crowd.Players, player => Assert.True(player.Playhead.HasEverything && player.IsOver));
    }

    [Fact]
    public void Viewers_stall_when_the_disk_is_slower_than_it_was_booked_for()
    {
        var cluster = Small.Start(seed: 1);
        cluster.Time.After(Twice.Ramp, () => cluster.Machines["storage-0"].DiskSlowness = 3);

        var crowd = new Crowd(cluster, Twice).Run();

        Assert.InRange(crowd.Stalled, crowd.Players.Count / 2, crowd.Players.Count);
    }

    [Fact]
    public void A_chunk_that_never_comes_counts_as_a_stall()
    {
        var cluster = Small.Start(seed: 1);
        cluster.Time.After(TimeSpan.FromSeconds(10), () => cluster.Machines["storage-0"].DiskSlowness = 1e6);

        var crowd = new Crowd(cluster, Twice with { Viewers = 1, Ramp = TimeSpan.Zero, Watch = TimeSpan.FromSeconds(100) }).Run();

        // It had played 10 s and held 30 s more. It then stands still until it gives up.
        var player = crowd.Players.Single();
        var stall = Assert.Single(player.Playhead.Stalls);
        Assert.InRange((stall.From - player.AdmittedAt).TotalSeconds, 38, 48);
        Assert.Equal(player.GaveUpAt, stall.To);
    }

    [Fact]
    public void Viewers_stall_when_a_link_carries_more_than_was_booked_on_it()
    {
        var narrow = Small with { Spec = Small.Spec with { Network = new NetworkSpec { LinkBandwidth = new(2_000_000) } } };
        var honest = narrow.Play(Twice, seed: 1);
        var cluster = narrow.Start(seed: 1);
        for (var download = 0; download < 50; download++)
        {
            cluster.Time.After(Twice.Ramp, () => cluster.Wire.Links.CarryAsync("storage-0", "interface-0", 5_000_000));
        }

        Assert.Equal((0, true), (honest.Stalled, honest.Refusals.ContainsKey(Resource.Link)));
        Assert.NotEqual(0, new Crowd(cluster, Twice).Run().Stalled);
    }

    [Fact]
    public void A_seed_decides_the_run()
    {
        string Run(int seed) => new Report("run", 0, CrowdTables.Timeline(Small.Play(Twice, seed))).ToJson();

        Assert.Equal(Run(7), Run(7));
        Assert.NotEqual(Run(7), Run(8));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Generated_titles_have_the_mean_and_about_the_peak_asked_for(int burst)
    {
        var chunks = new TitleShape(2e6, TimeSpan.FromHours(2)) { Burst = burst }.Catalogue(1, seed: 1)[0].Title.Strands[0].Chunks;

        Assert.Equal(500_000, chunks.Average(chunk => chunk.Length), tolerance: 2);
        Assert.InRange(chunks.Max(chunk => chunk.Length) / 500_000.0, 0.9 * burst, 1.1 * burst);
    }
}
