using Grpc.Core;
using Rondo.Protocol;
using static Rondo.Protocol.PackSummary.Types;
using static Rondo.Sidecar.Tests.Storage.PackStoreTests;
using static Rondo.Sidecar.Tests.Storage.StorageRig;

namespace Rondo.Sidecar.Tests.Storage;

public sealed class RepairTests
{
    [Fact]
    public async Task A_read_finds_damage_and_a_rebuild_fetches_only_the_bad_chunk()
    {
        await using var rig = await StartAsync(2);
        var clip = new Clip(nodes: 2, copies: 2);
        await clip.WriteAsync(rig);
        clip.Corrupt(rig.PackPath(clip.Label), 0, 3);
        clip.Corrupt(rig.PackPath(clip.Label, 1), 0, 4);

        await AssertFailsAsync(StatusCode.DataLoss, "chunk 3 of strand 0", rig.ReadAsync(clip.Read(0, 3)));
        Assert.Equal(State.Damaged, Assert.Single(await rig.ListAsync()).State);
        var order = new RebuildRequest { Label = clip.Label, From = clip.Label.Placement };
        await AssertFailsAsync(StatusCode.PermissionDenied, "control", rig.Peer().RebuildAsync(order).ResponseAsync);
        await RebuildAsync(rig, 0, clip.Label);

        await clip.AssertServedAsync(rig);
        Assert.Equal(clip[0, 3].Length, await rig.MetricAsync("rondo_repair_bytes_total"));
        Assert.InRange(await rig.MetricAsync("rondo_corrupt_chunks_total"), 1, 10);
        Assert.Equal(new FileInfo(rig.PackPath(clip.Label)).Length, (await rig.DescribeAsync()).Storage.StoredBytes);
    }

    [Fact]
    public async Task A_wiped_volume_is_noticed_and_rebuilt_past_a_node_that_is_down()
    {
        await using var rig = await StartAsync(3);
        var clip = new Clip(nodes: 3, copies: 3);
        await clip.WriteAsync(rig);
        await rig.StopAsync(1);

        Directory.Delete(rig.Folder(), recursive: true);
        await UntilAsync(async () => await rig.ListAsync() is []);
        await RebuildAsync(rig, 0, clip.Label);

        await clip.AssertServedAsync(rig);
    }

    [Fact]
    public async Task A_restripe_builds_a_new_generation_beside_the_old_and_reads_find_either()
    {
        await using var rig = await StartAsync(3);
        var clip = new Clip(nodes: 2, chunks: 12);
        await clip.WriteAsync(rig);
        var wider = clip.LabelOn(nodes: 3, copies: 1, generation: 1);

        for (var node = 0; node < 3; node++)
        {
            await RebuildAsync(rig, node, wider, clip.Label.Placement);
        }

        await clip.AssertServedAsync(rig, 0);
        await clip.AssertServedAsync(rig, 0, wider);
        for (var node = 0; node < 3; node++)
        {
            await rig.Control(node).DeleteAsync(new() { Name = "clip", Version = "v1", Generation = 0 });
            Assert.Equal(wider, Assert.Single(await rig.ListAsync(node)).Label);
            await clip.AssertServedAsync(rig, node, wider);
        }
    }

    [Fact]
    public async Task The_scrub_finds_silent_rot_and_a_chunk_with_no_good_copy_is_reported_while_the_rest_is_served()
    {
        await using var rig = await StartAsync();
        var clip = new Clip();
        await clip.WriteAsync(rig);
        await rig.StopAsync();
        clip.Corrupt(rig.PackPath(clip.Label), 1, 5);
        await rig.RestartAsync();
        Assert.Equal(State.Whole, Assert.Single(await rig.ListAsync()).State);

        await rig.PushAsync("""{"storage": {"disk": {"bandwidth": "500M", "iops": 10000, "scrubInterval": "1s"}}}""");
        await UntilAsync(async () => await rig.ListAsync() is [{ State: State.Damaged }]);
        await rig.Control().RebuildAsync(new() { Label = clip.Label, From = clip.Label.Placement });

        await UntilAsync(async () => await rig.ListAsync() is [{ State: State.Damaged } pack]
            && pack.Problem.StartsWith("No good copy is left of chunk 5 of strand 1", StringComparison.Ordinal));
        using var good = await rig.ReadAsync(clip.Read(1, 4));
        Assert.Equal(clip[1, 4], good.Memory.ToArray());
        Assert.Empty(Directory.GetFiles(Path.Combine(rig.Folder(), "drafts")));
    }

    [Fact]
    public async Task A_pack_changed_under_a_running_node_is_scrubbed_at_once()
    {
        await using var rig = await StartAsync();
        var flipped = new Clip("flipped");
        var swapped = new Clip("swapped", videoBytes: 500);
        await flipped.WriteAsync(rig);
        await swapped.WriteAsync(rig);

        File.Copy(rig.PackPath(flipped.Label), rig.PackPath(swapped.Label), overwrite: true);
        flipped.Corrupt(rig.PackPath(flipped.Label), 0, 7);

        await UntilAsync(async () => await rig.ListAsync() is [{ State: State.Damaged }, { State: State.Damaged }]);
        await AssertFailsAsync(StatusCode.DataLoss, "damaged", rig.ReadAsync(swapped.Read(0, 0)));
    }

    [Fact]
    public async Task An_unreadable_pack_is_replaced_and_one_of_a_later_format_is_left_alone()
    {
        await using var rig = await StartAsync(2);
        var broken = new Clip("broken", nodes: 2, copies: 2);
        var later = new Clip("later");
        await broken.WriteAsync(rig);
        await later.WriteAsync(rig);
        await rig.StopAsync();
        await File.WriteAllTextAsync(rig.PackPath(broken.Label), "not a pack");
        byte[] future = [.. "RONDOPAK"u8, 3, 0, 0, 0, 0xFC, 0xFF, 0xFF, 0xFF];
        await File.WriteAllBytesAsync(rig.PackPath(later.Label), future);
        await rig.RestartAsync();

        Assert.Empty(await rig.ListAsync());
        await AssertFailsAsync(
            StatusCode.DataLoss, "does not start like a pack", rig.ReadAsync(broken.Read(0, 0)));
        await AssertFailsAsync(StatusCode.NotFound, "pack format 3", rig.ReadAsync(later.Read(0, 0)));
        await AssertFailsAsync(StatusCode.FailedPrecondition, "pack format 3", rig.Control()
            .RebuildAsync(new() { Label = later.Label }).ResponseAsync);
        await rig.Control().DeleteAsync(new() { Name = "later" });
        await RebuildAsync(rig, 0, broken.Label);

        await broken.AssertServedAsync(rig);
        Assert.Equal(future, await File.ReadAllBytesAsync(rig.PackPath(later.Label)));
    }

    private static async Task RebuildAsync(StorageRig rig, int node, PackLabel label, PlacementRecord? from = null)
    {
        await rig.Control(node).RebuildAsync(new() { Label = label, From = from ?? label.Placement });
        await UntilAsync(async () => (await rig.ListAsync(node)).Any(pack => pack.Label.Equals(label) && pack.State == State.Whole));
    }
}
