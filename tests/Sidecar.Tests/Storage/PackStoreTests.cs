using Grpc.Core;
using Rondo.Core.Scheduling.Orders;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using static Rondo.Protocol.PackSummary.Types;
using static Rondo.Sidecar.Tests.Storage.StorageRig;

namespace Rondo.Sidecar.Tests.Storage;

public sealed class PackStoreTests
{
    [Fact]
    public async Task A_pack_is_served_whole_after_a_restart_that_removes_leftovers()
    {
        await using var rig = await StartAsync();
        var clip = new Clip();
        await clip.WriteAsync(rig);
        await clip.AssertServedAsync(rig);
        var leftover = Path.Combine(rig.Folder(), "drafts", "killed.draft");
        await File.WriteAllTextAsync(leftover, "half a pack");

        await rig.RestartAsync();

        var pack = Assert.Single(await rig.ListAsync());
        Assert.Equal((clip.Label, State.Whole, new FileInfo(rig.PackPath(clip.Label)).Length), (pack.Label, pack.State, pack.Bytes));
        Assert.Equal(clip.Title.ToRecord(), await rig.Peer().GetTitleAsync(clip.Label.Id));
        await clip.AssertServedAsync(rig);
        Assert.False(File.Exists(leftover));
        Assert.Equal(clip.Title.Bytes, await rig.MetricAsync("rondo_disk_read_bytes_total{purpose=\"spare\"}"));
        Assert.Equal(pack.Bytes, (await rig.DescribeAsync()).Storage.StoredBytes);
        await AssertFailsAsync(StatusCode.NotFound, "no chunk 8", rig.ReadAsync(clip.Read(0, 8)));
    }

    [Fact]
    public async Task A_pack_may_hold_no_chunk()
    {
        await using var rig = await StartAsync();
        var clip = new Clip(chunks: 1);
        clip.Label.Placement.Nodes.Insert(0, "another");

        await Clip.SendAsync(rig.Invoker(), clip.Parts());

        Assert.Empty(clip.HeldBy(0));
        Assert.Equal(State.Whole, Assert.Single(await rig.ListAsync()).State);
        Assert.Equal(clip.Title.ToRecord(), await rig.Peer().GetTitleAsync(clip.Label.Id));
    }

    [Fact]
    public async Task A_faulty_write_is_refused_with_its_cause_and_leaves_nothing()
    {
        await using var rig = await StartAsync();
        var clip = new Clip(chunks: 2, videoBytes: 5000);
        (StatusCode Code, string Cause, Action<List<WritePart>> Spoil)[] faults =
        [
            (StatusCode.InvalidArgument, "start with its label", parts => parts.RemoveAt(0)),
            (StatusCode.InvalidArgument, "needs a name", parts => parts[0].Request.Begin.Label.Id.Name = "../up"),
            (StatusCode.InvalidArgument, "placement", parts => parts[0].Request.Begin.Label.Placement.Copies = 2),
            (StatusCode.InvalidArgument, "ended before its title", parts => parts.RemoveAt(parts.Count - 1)),
            (StatusCode.InvalidArgument, "only one label", parts => parts.Insert(2, parts[0])),
            (StatusCode.DataLoss, "checksum", parts => parts[1] = parts[1] with { Bytes = new byte[5000] }),
            (StatusCode.InvalidArgument, "was not sent", parts => parts.RemoveAt(1)),
            (StatusCode.InvalidArgument, "sent twice", parts => parts.Insert(1, parts[1])),
            (StatusCode.InvalidArgument, "does not describe", parts => parts[^1].Request.Commit.Strands[0].Checksums[0]++),
            (StatusCode.InvalidArgument, "malformed", parts => parts[^1].Request.Commit.Strands[0].Lengths.Clear()),
            (StatusCode.InvalidArgument, "not that of", parts => parts[^1].Request.Commit.Id.Version = "other"),
        ];
        foreach (var (code, cause, spoil) in faults)
        {
            var parts = clip.Parts();
            spoil(parts);
            await AssertFailsAsync(code, cause, Clip.SendAsync(rig.Invoker(), parts));
            await AssertEmptyAsync(rig);
        }
    }

    [Fact]
    public async Task The_size_is_enforced_and_deleting_frees_it()
    {
        await using var rig =
            await StartAsync(spec: """{"storage": {"size": "1Mi", "disk": {"bandwidth": "500M", "iops": 10000}}}""");
        var first = new Clip("first");
        var second = new Clip("second");
        await first.WriteAsync(rig);

        await AssertFailsAsync(StatusCode.ResourceExhausted, "is full", second.WriteAsync(rig));
        await AssertFailsAsync(
            StatusCode.PermissionDenied, "control", rig.Peer().DeleteAsync(new() { Name = "first" }).ResponseAsync);
        await rig.Control().DeleteAsync(new() { Name = "first", Version = "other" });
        await first.AssertServedAsync(rig);
        await rig.Control().DeleteAsync(new() { Name = "first" });

        await AssertEmptyAsync(rig);
        Assert.Equal(1 << 20, (await rig.DescribeAsync()).Storage.FreeBytes);
        await second.WriteAsync(rig);
    }

    [Fact]
    public async Task Deleting_ends_a_write_and_a_new_write_takes_over_from_an_old_one()
    {
        await using var rig = await StartAsync();
        var clip = new Clip();
        async Task<AsyncClientStreamingCall<WritePart, Empty>> BeginAsync()
        {
            var call = rig.Invoker().WritePack();
            foreach (var part in clip.Parts().Take(3).Append(new(new() { Progress = 0.25 })))
            {
                await call.RequestStream.WriteAsync(part);
            }

            await UntilAsync(async () => await rig.ListAsync() is [{ State: State.Writing, Progress: 0.25 }]);
            return call;
        }

        using var deleted = await BeginAsync();
        await rig.Control().DeleteAsync(new() { Name = "clip" });
        await AssertFailsAsync(StatusCode.Aborted, "deleted", deleted.ResponseAsync);
        await AssertEmptyAsync(rig);

        using var overtaken = await BeginAsync();
        await clip.WriteAsync(rig);
        await AssertFailsAsync(StatusCode.Aborted, "begun again", overtaken.ResponseAsync);
        await clip.AssertServedAsync(rig);

        rig.Objects.Add(new() { Name = "clip", Current = clip.Label });
        await rig.PushAsync();
        await AssertFailsAsync(StatusCode.AlreadyExists, "never change", clip.WriteAsync(rig));
    }

    [Fact]
    public async Task A_listing_since_a_revision_covers_only_what_changed()
    {
        await using var rig = await StartAsync();
        await new Clip("kept", chunks: 2).WriteAsync(rig);
        await new Clip("gone", chunks: 2).WriteAsync(rig);
        await UntilAsync(async () => await rig.ListAsync() is [{ Continuity: > 0 }, { Continuity: > 0 }]);
        var before = (await rig.DescribeAsync()).Storage.Revision;
        await rig.Control().DeleteAsync(new() { Name = "gone" });
        await new Clip("added", chunks: 1).WriteAsync(rig);

        var changes = await rig.Control().ListAsync(new() { SinceRevision = before });
        await rig.RestartAsync();
        var restarted = await rig.Control().ListAsync(new() { SinceRevision = changes.Revision });

        Assert.True(changes.Partial);
        Assert.Equal(["gone", "added"], changes.ChangedNames);
        Assert.Equal("added", Assert.Single(changes.Packs).Label.Id.Name);
        Assert.Equal((false, 2), (restarted.Partial, restarted.Packs.Count));
    }

    [Fact]
    public async Task Strands_that_arrive_one_after_the_other_are_merged_on_disk()
    {
        await using var rig = await StartAsync();
        var clip = new Clip(chunks: 40, videoBytes: 3000);

        await Clip.SendAsync(rig.Invoker(), clip.Parts(chunks: clip.HeldBy(0).Order()));

        var pack = await File.ReadAllBytesAsync(rig.PackPath(clip.Label));
        Assert.Equal(clip.HeldBy(0), clip.HeldBy(0).OrderBy(chunk => pack.AsSpan().IndexOf(clip[chunk.Strand, chunk.Index])));
        Assert.Empty(Directory.GetFiles(Path.Combine(rig.Folder(), "drafts")));
        await clip.AssertServedAsync(rig);
    }

    internal static async Task AssertFailsAsync(StatusCode code, string cause, Task call)
    {
        var error = await Assert.ThrowsAsync<RpcException>(() => call);
        Assert.Contains(cause, error.Status.Detail, StringComparison.Ordinal);
        Assert.Equal(code, error.StatusCode);
    }

    private static async Task AssertEmptyAsync(StorageRig rig)
    {
        Assert.Empty(await rig.ListAsync());
        Assert.Empty(Directory.GetFiles(rig.Folder(), "*", SearchOption.AllDirectories));
    }
}
