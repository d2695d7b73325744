using System.Net;
using Rondo.Contract;

namespace Rondo.EndToEnd.Tests.Access;

[Collection(nameof(SharesCampus))]
public sealed class RevocationTests(Campus campus)
{
    private LocalCluster Cluster => campus.Cluster;

    [Fact]
    [Trait("Length", "Long")]
    public async Task A_revocation_ends_only_its_own_streams_at_once_and_needs_no_control_to_be_made_or_to_last()
    {
        string[] links =
        [
            await campus.SignAsync("moot", "viewer=ann"), await campus.MintAsync("{'collection': 'Law', 'sub': 'ann'}"),
            await campus.SignAsync("moot", "viewer=bob"), await campus.SignAsync("moot", "viewer=bob"),
        ];
        var streams = await Task.WhenAll(links.Select(link => campus.PrepareAsync("moot", link)));
        using var node = new AdminApi(new($"http://{(await Cluster.NodeAsync("interface-1"))["adminAddress"]}"), Cluster.Token);

        await Cluster.WhileControlIsFrozenAsync(async () =>
        {
            (await node.CallAsync("POST", "revocations", new { viewer = "ann" })).Is(200);
            (await node.CallAsync("POST", "revocations", new { link = Cluster.PlayUrl("moot", $"sig={links[2]}") })).Is(200);
            await AssertOnlyTheLastPlaysAsync();
        });

        // On Kubernetes only the storage nodes keep their files, and one of those may get a new disk.
        await Cluster.RestartAsync(() =>
        {
            string[] wiped = ["interface-0", "interface-1", "storage-0"];
            Array.ForEach(wiped, name => File.Delete(Path.Combine(Cluster.Data, name, "revocations")));
            return Task.CompletedTask;
        });
        await campus.UntilAsync($"{streams[^1]}master.m3u8", HttpStatusCode.OK);
        await AssertOnlyTheLastPlaysAsync();

        (await campus.Api.CallAsync("GET", "revocations")).Is(200, "\"viewer\":\"ann\"");
        (await campus.Api.CallAsync("DELETE", "revocations?viewer=ann")).Is(200);
        (await campus.AskAsync($"vod/moot/info.json?sig={links[0]}")).Is(200);

        async Task AssertOnlyTheLastPlaysAsync()
        {
            foreach (var (index, link) in Enumerable.Repeat(links.Index(), 5).SelectMany(all => all))
            {
                var status = link == links[^1] ? 200 : 403;
                (await campus.AskAsync($"{streams[index]}video0/0.m4s")).Is(status);
                (await campus.AskAsync($"vod/moot/poster.jpg?sig={link}")).Is(status);
            }
        }
    }

    [Fact]
    public async Task A_slip_is_not_taken_for_a_revocation()
    {
        var link = Cluster.PlayUrl("moot", $"sig={await campus.SignAsync("moot", "viewer=cat")}");

        (await campus.Api.CallAsync("POST", "revocations", new { link = link.Remove(link.Length - 9, 1) })).Is(400, "no valid signature");
        (await campus.Api.CallAsync("POST", "revocations", new { link = "moot" })).Is(400, "/embed");
        (await campus.Api.CallAsync("POST", "revocations", new { viewer = "" })).Is(400, "viewer");
        (await campus.Api.CallAsync("POST", "revocations", new { user = "cat" })).Is(400, "either");
    }
}
