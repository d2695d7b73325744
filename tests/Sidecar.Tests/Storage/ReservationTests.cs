using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Protocol;
using static Rondo.Sidecar.Tests.Storage.StorageRig;

namespace Rondo.Sidecar.Tests.Storage;

public sealed class ReservationTests
{
    [Fact]
    public async Task Streams_are_admitted_up_to_the_declared_bandwidth_which_changes_live()
    {
        await using var rig = await StartAsync(spec: """{"storage": {"disk": {"bandwidth": "1M", "iops": 1000}}}""");
        for (var id = 1u; id <= 3; id++)
        {
            Assert.Null((await rig.Peer().ReserveAsync(Booking(id))).Refusal);
        }

        var refusal = (await rig.Peer().ReserveAsync(Booking(4))).Refusal.ToRefusal();
        Assert.Equal((Resource.Disk, "storage-0"), (refusal.Resource, refusal.Where));
        Assert.Equal([4ul], (await rig.Peer().RenewAsync(new() { Ids = { 1, 2, 3, 4 } })).Ids);
        Assert.InRange((await rig.DescribeAsync()).Storage.Reserved, 0.75, 0.77);

        await rig.Peer().ReleaseAsync(new() { Ids = { 2 } });
        Assert.Null((await rig.Peer().ReserveAsync(Booking(4))).Refusal);

        await rig.PushAsync("""{"storage": {"disk": {"bandwidth": "2M", "iops": 1000}}}""");
        await UntilAsync(async () => (await rig.DescribeAsync()).Storage.Bandwidth == 2_000_000);
        Assert.Null((await rig.Peer().ReserveAsync(Booking(5))).Refusal);

        var malformed = Booking(6);
        malformed.Reads.Bytes.RemoveAt(0);
        await PackStoreTests.AssertFailsAsync(
            StatusCode.InvalidArgument, "Each read needs", rig.Peer().ReserveAsync(malformed).ResponseAsync);
    }

    [Fact]
    public async Task A_reserved_read_passes_spare_reads_which_keep_to_the_declared_bandwidth()
    {
        // Each spare read is 0.7 s of this disk, so the queue stands for over a minute.
        await using var rig = await StartAsync(spec: """{"storage": {"disk": {"bandwidth": "100k", "iops": 1000}}}""");
        var clip = new Clip();
        await clip.WriteAsync(rig);
        using var giveUp = new CancellationTokenSource();
        var spare = Enumerable.Range(0, 100).Select(_ => rig.ReadAsync(clip.Read(0, 0), cancel: giveUp.Token)).ToArray();
        await Task.WhenAny(spare);

        var booking = new DiskRequest(7, DiskDemand.Of([new(0, TimeSpan.FromSeconds(4), 900, TimeSpan.FromSeconds(2))])).ToRecord();
        Assert.Null((await rig.Peer().ReserveAsync(booking)).Refusal);
        var read = clip.Read(1, 0, ReadRequest.Types.Purpose.Stream);
        read.Reservation = 7;
        using var chunk = await rig.ReadAsync(read);

        Assert.Equal(clip[1, 0], chunk.Memory.ToArray());
        Assert.InRange(spare.Count(task => task.IsCompleted), 1, 50);
        await giveUp.CancelAsync();
    }

    [Fact]
    public async Task A_waiting_read_whose_pack_is_deleted_leaves_the_queue_without_taking_a_turn()
    {
        await using var rig = await StartAsync(spec: """{"storage": {"disk": {"bandwidth": "100k", "iops": 1000}}}""");
        var clip = new Clip();
        await clip.WriteAsync(rig);
        var reads = Enumerable.Range(0, 100).Select(_ => rig.ReadAsync(clip.Read(0, 0))).ToArray();
        await Task.WhenAny(reads);

        await rig.Control().DeleteAsync(new() { Name = "clip" });

        // The reads race to the node, so any of them may have had a turn.
        await Task.WhenAny(Task.WhenAll(reads));
        Assert.InRange(reads.Count(read => read.IsFaulted), 50, 99);
        await PackStoreTests.AssertFailsAsync(StatusCode.NotFound, "no chunk", reads.Last(read => read.IsFaulted));
        Assert.InRange(await rig.MetricAsync("rondo_disk_reads_total{purpose=\"spare\"}"), 1, 50);
    }

    [Fact]
    public async Task Nodes_that_share_a_device_measure_it_once_and_take_a_share_each()
    {
        await using var rig = await StartAsync(2, "{}");
        var path = Path.Combine(rig.Folder(), "calibration.json");
        var measured = System.Text.Json.JsonDocument.Parse(await File.ReadAllTextAsync(path)).RootElement;
        Assert.Equal(measured.GetProperty("bandwidth").GetInt64() / 2, (await rig.DescribeAsync()).Storage.Bandwidth);
        Assert.Equal([path], Directory.GetFiles(rig.Folder()));

        await File.WriteAllTextAsync(path, """{"bandwidth": 8000000, "iops": 200, "direct": true}""");
        await rig.RestartAsync();

        Assert.True((await rig.DescribeAsync()).Storage is { Bandwidth: 4_000_000, Iops: 100, Slowdown: 1 });
    }

    /// <summary>Ten minutes at 250 kB/s, starting late enough that the test's own pace does not matter.</summary>
    private static DiskBooking Booking(ulong id)
    {
        var reads = Enumerable.Range(0, 300)
            .Select(step => new PlannedRead(step, TimeSpan.FromSeconds(30 + (2 * step)), 500_000, TimeSpan.FromSeconds(2)));
        return new DiskRequest(id, DiskDemand.Of([.. reads])).ToRecord();
    }
}
