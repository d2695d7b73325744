using System.Diagnostics;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Schema;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Protocol;
using static Rondo.Sidecar.Tests.Storage.StorageRig;

namespace Rondo.Sidecar.Tests.Storage;

public sealed class ModelledDiskTests
{
    [Fact]
    public async Task Every_scheduler_serves_the_right_bytes_and_a_model_holds_each_read()
    {
        await using var rig = await StartAsync();
        var clip = new Clip(chunks: 4);
        await clip.WriteAsync(rig);
        foreach (var scheduler in Enum.GetNames<DiskScheduler>())
        {
            await rig.PushAsync(
                $$"""{"storage": {"disk": {"model": "Disk1994", "allocation": "Random", "scheduler": "{{scheduler}}"} } }""");
            await UntilAsync(async () => (await rig.DescribeAsync()).Storage.Iops == 53);
            await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => clip.AssertServedAsync(rig)));
        }

        await rig.PushAsync("""{"storage": {"disk": {"model": "CloudVolume", "iops": 20}}}""");
        await UntilAsync(async () => (await rig.DescribeAsync()).Storage.Iops == 20);
        var began = Stopwatch.GetTimestamp();
        await clip.AssertServedAsync(rig);

        // A busy machine can only make this longer.
        Assert.True(Stopwatch.GetElapsedTime(began).TotalSeconds >= 8 / 20.0);
    }

    [Fact]
    public async Task Constrained_allocation_shows_in_the_packs_continuity_and_in_what_qpms_admits()
    {
        await using var rig = await StartAsync();
        await new Clip(chunks: 30, videoBytes: 4000).WriteAsync(rig);
        await UntilAsync(async () => await rig.ListAsync() is [{ Continuity: > 0 and < 0.001 }]);
        var reads = Enumerable.Range(0, 900)
            .Select(step => new PlannedRead(step, TimeSpan.FromSeconds(30 + (step / 50.0)), 4000, TimeSpan.FromSeconds(0.02)));
        var booking = new DiskRequest(1, DiskDemand.Of([.. reads])).ToRecord();
        Task AllocateAsync(string allocation) => rig.PushAsync(
            $$"""{"storage": {"disk": {"model": "Disk1994", "allocation": "{{allocation}}"} }, "admission": {"policy": "Qpms"} }""");

        // At random some gap takes over 20 ms, and a block of this stream plays for no longer than that.
        await AllocateAsync("Random");
        await UntilAsync(async () => await rig.MetricAsync("rondo_pack_continuity_ratio") > 0.01);
        Assert.NotNull((await rig.Peer().ReserveAsync(booking)).Refusal);

        await AllocateAsync("Strict");
        await UntilAsync(async () => await rig.ListAsync() is [{ Continuity: < 0.01 }]
            && (await rig.Peer().ReserveAsync(booking)).Refusal is null);
    }

    [Theory]
    [InlineData("""{"storage": {"disk": {"scheduler": "Greedy"}}}""", "rotation")]
    [InlineData("""{"storage": {"disk": {"scheduler": "Satf", "model": "CloudVolume"}}}""", "rotation")]
    [InlineData("""{"storage": {"disk": {"allocation": "Strict"}}}""", "file system allocates")]
    [InlineData("""{"storage": {"disk": {"model": "Disk7200", "iops": 5}}}""", "leave those out")]
    [InlineData("""{"storage": {"disk": {"model": "Disk7200", "maxScattering": "5ms"}}}""", "Strict or Adaptive")]
    [InlineData("""{"admission": {"confidence": 0.9}}""", "RoundRobin or Qpms")]
    public void A_setting_that_could_do_nothing_is_refused(string spec, string cause)
    {
        var cluster = new MediaCluster { Metadata = new() { Name = "demo" }, Spec = ApiJson.Read<MediaClusterSpec>(spec) };

        Assert.Contains(cause, Assert.Single(ResourceValidator.Check(cluster)).ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void Every_name_in_the_spec_means_something_to_the_controller()
    {
        var disk = new DiskSpec { Model = DiskModelName.Disk7200 };
        var model = disk.ToModel()!;

        Assert.Distinct(
            Enum.GetValues<AdmissionPolicy>().Select(policy => disk.ToSettings(new() { Policy = policy }, model).Policy));
        Assert.Distinct(Enum.GetValues<DiskScheduler>()
            .Select(scheduler => (disk with { Scheduler = scheduler }).ToSettings(new(), model).Scheduler));
        Assert.Equal(3, Enum.GetValues<DiskAllocation>()
            .Count(allocation => (disk with { Allocation = allocation }).ToAllocator(model) is not null));
    }
}
