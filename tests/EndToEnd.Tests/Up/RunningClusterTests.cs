using System.Net;
using System.Text.Json.Nodes;
using Rondo.Api.Objects;

namespace Rondo.EndToEnd.Tests.Up;

public sealed class RunningClusterTests(SharedCluster shared) : IClassFixture<SharedCluster>
{
    private readonly LocalCluster _cluster = shared.Cluster;

    [Fact]
    public async Task A_file_put_in_the_folder_plays_and_each_node_holds_its_share()
    {
        var clip = await Clips.VideoAsync(seconds: 48, kilobits: 1000, audio: false);
        File.Copy(clip, Path.Combine(_cluster.Folder, "My Talk.MP4"));
        var status = await _cluster.WaitForAsync("my-talk");

        Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(_cluster.PlayUrl("my-talk")));
        Assert.Contains(_cluster.PlayUrl("my-talk"), _cluster.Output, StringComparison.Ordinal);
        Assert.Equal([1, 2, 4], status.SafeSpeeds!.Take(3));
        Assert.Equal(48, status.Duration!.Value.Value.TotalSeconds, tolerance: 0.1);
        Assert.Equal(4, status.Placement!.Nodes.Count);
        Assert.All(
            status.Placement.Nodes,
            node => Assert.InRange(_cluster.Packs(node, "my-talk").Single().Length / (double)status.Bytes!, 0.45, 0.55));
    }

    [Fact]
    public async Task Edits_are_followed_from_a_bad_source_through_new_versions_to_deletion()
    {
        var first = await Clips.VideoAsync(seconds: 4);
        var second = await Clips.VideoAsync(seconds: 4, variant: 1);
        var junk = Path.Combine(_cluster.Aside, "junk.mp4");
        await File.WriteAllTextAsync(junk, "This is not a video.");

        shared.Write("edited", Manifests.Object("edited", junk));
        Assert.NotEmpty((await _cluster.WaitForAsync("edited", ObjectPhase.Failed)).Message!);
        Assert.Equal(0, shared.PackCount("edited"));

        shared.Write("edited", Manifests.Object("edited", first));
        var version = (await _cluster.WaitForAsync("edited")).Version;

        shared.Write("edited", Manifests.Object("edited", second, "layout: {stripes: 2}"));
        await Wait.UntilAsync(() => _cluster.Output.Contains("edited.yaml:5: spec.layout.stripes", StringComparison.Ordinal));
        shared.Write("edited", Manifests.Object("edited", junk));
        Assert.Equal(version, (await _cluster.WaitForAsync("edited", ObjectPhase.Failed)).Version);
        Assert.Equal(await Frames.VideoAsync(first), await Frames.VideoAsync(_cluster.PlayUrl("edited")));

        var manifest = shared.Write("edited", Manifests.Object("edited", second));
        Assert.NotEqual(version, (await _cluster.WaitForAsync("edited")).Version);
        Assert.Equal(await Frames.VideoAsync(second), await Frames.VideoAsync(_cluster.PlayUrl("edited")));

        // A slip of the pen, put right, costs nothing.
        version = (await _cluster.WaitForAsync("edited")).Version;
        shared.Write("edited", Manifests.Object("editde", junk));
        await Wait.ForAsync(() => _cluster.StatusAsync("edited"), status => status is null);
        shared.Write("edited", Manifests.Object("edited", second));
        Assert.Equal(version, (await _cluster.WaitForAsync("edited")).Version);

        File.Delete(manifest);
        await Wait.ForAsync(() => _cluster.StatusAsync("edited"), status => status is null);
        var port = $"--port={_cluster.Port}";
        Assert.Matches(@"without an object: .*edited \(until 2", (await Programs.RondoAsync("status", port)).Checked());
        (await Programs.RondoAsync("remove", "edited", port)).Checked();
        Assert.Equal(0, shared.PackCount("edited"));
    }

    [Fact]
    public async Task A_rope_plays_without_data_and_holds_its_part()
    {
        shared.Write("rope", Manifests.Object("twice", null, "rope: {parts: [{object: part}, {object: part}]}"));
        await _cluster.WaitForAsync("twice", status => status.Message == "Its part part does not exist.");

        var clip = await Clips.VideoAsync(seconds: 4, audio: false);
        var part = shared.Write("part", Manifests.Object("part", clip));
        await _cluster.WaitForAsync("twice");
        File.Delete(part);
        await _cluster.WaitForAsync(
            "part", status => status.Message?.Contains("a part of twice", StringComparison.Ordinal) == true);

        var frames = await Frames.VideoAsync(clip);
        Assert.Equal([.. frames, .. frames], await Frames.VideoAsync(_cluster.PlayUrl("twice")));
        Assert.Equal(0, shared.PackCount("twice"));

        shared.Write("rope", "# Nothing is left.");
        await Wait.ForAsync(() => _cluster.StatusAsync("part"), status => status is null);
        Assert.Equal(4, shared.PackCount("part"));
    }

    [Fact]
    public async Task Commands_add_show_and_remove_a_title()
    {
        var clip = await Clips.VideoAsync(seconds: 4);
        var port = $"--port={_cluster.Port}";

        Assert.Contains(
            _cluster.PlayUrl("added"),
            (await Programs.RondoAsync("add", clip, "--name", "added", port)).Checked(),
            StringComparison.Ordinal);
        Assert.Contains(
            "--replace", (await Programs.RondoAsync("add", clip, "--name", "added", port)).Error, StringComparison.Ordinal);
        Assert.Matches(@"(?s)storage-3 +Ready.*\nadded +Ready +0:00:04", (await Programs.RondoAsync("status", port)).Checked());
        (await Programs.RondoAsync("remove", "added", port)).Checked();
        Assert.Equal(0, shared.PackCount("added"));
    }

    [Fact]
    public async Task Every_node_serves_the_admin_site_and_the_viewer_port_does_not()
    {
        var nodes = await _cluster.NodesAsync();
        var metrics = await _cluster.WholeMetricsAsync();
        Assert.Equal(["Storage", "Interface", "Manager"], nodes.Select(node => (string?)node["role"]).Distinct());
        foreach (var node in nodes)
        {
            var seen = JsonNode.Parse(await _cluster.Http.GetStringAsync(new Uri($"http://{node["adminAddress"]}/api/cluster")))!;
            Assert.Equal(
                nodes.Select(other => (string?)other["name"]), seen["nodes"]!.AsArray().Select(other => (string?)other!["name"]));
            Assert.True(metrics.Sum("process_working_set_bytes", ("node", (string)node["name"]!)) > 0);
        }

        foreach (var path in new[] { "/api/objects", "/api/cluster", "/metrics" })
        {
            Assert.Equal(HttpStatusCode.NotFound, (await _cluster.Http.GetAsync(new Uri(_cluster.Viewer, path))).StatusCode);
        }
    }

    [Fact]
    public async Task A_caller_on_this_machine_has_no_rights_and_the_commands_find_the_token()
    {
        Assert.SkipUnless(Nginx.Installed, "nginx is not installed.");
        await using var proxy = await Nginx.StartAsync(
            (port, _) => $$"""server { listen 127.0.0.1:{{port}}; location / { proxy_pass {{_cluster.Admin}}; } }""");
        using var stranger = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var manifest = new StringContent(Manifests.Object("stolen", "/etc/hostname"));

        var throughProxy = await stranger.PostAsync($"http://127.0.0.1:{proxy.Port}/api/objects", manifest);
        Assert.Equal(HttpStatusCode.Unauthorized, throughProxy.StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, (await stranger.GetAsync(new Uri(_cluster.Admin, "API/objects"))).StatusCode);
        Assert.Equal("600\n", (await Programs.RunAsync("stat", "-c", "%a", Path.Combine(_cluster.Data, "admin-token"))).Checked());
        Assert.Contains($"{_cluster.Admin}#token={_cluster.Token}", _cluster.Output, StringComparison.Ordinal);
        var link = (await Programs.RondoAsync("console", "--data", _cluster.Data)).Checked();
        Assert.Contains(_cluster.Token, link, StringComparison.Ordinal);

        var otherUser = Programs.Rondo("status", $"--port={_cluster.Port}");
        otherUser.Environment["XDG_DATA_HOME"] = _cluster.Aside;
        Assert.Contains("Give its --data", (await Programs.RunAsync(otherUser)).Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_second_cluster_is_told_that_the_port_or_the_folder_is_taken()
    {
        var samePort = await Programs.RondoAsync("up", "--data", _cluster.Aside, "--port", $"{_cluster.Port}");
        var sameFolder = await Programs.RondoAsync("up", "--data", _cluster.Data, "--port", $"{_cluster.Port}");

        Assert.Equal((1, 1), (samePort.ExitCode, sameFolder.ExitCode));
        Assert.StartsWith($"rondo: Port {_cluster.Port} is in use.", samePort.Error, StringComparison.Ordinal);
        Assert.Contains("is in use by another rondo up", sameFolder.Error, StringComparison.Ordinal);
    }
}
