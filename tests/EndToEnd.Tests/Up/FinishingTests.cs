using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Rondo.Api.Objects;
using Rondo.EndToEnd.Tests.Viewers;

namespace Rondo.EndToEnd.Tests.Up;

public sealed class FinishingTests
{
    /// <summary>Notes each encoder's priority, and holds all but the first until the gate is open.</summary>
    private const string GatedFfmpeg = """
        #!/bin/sh
        PATH=${PATH#*:}
        case "$*" in *libx264*)
            cd "$(dirname "$0")"
            sleep 0.5
            mkdir first 2>/dev/null || until [ -e open ]; do [ -d "$PWD" ] || exit 1; sleep 0.1; done
            nice >> started
        esac
        exec ffmpeg "$@"
        """;

    [Fact]
    public async Task A_title_plays_before_its_floor_which_outlives_a_crash_and_disturbs_no_stream()
    {
        var notices = new ConcurrentDictionary<string, string>();
        await using var site = await LoopbackServer.StartAsync(async http =>
            notices[http.Request.Headers["webhook-id"]!] = (string)(await JsonNode.ParseAsync(http.Request.Body))!["type"]!);
        var clip = await Clips.GenerateAsync("mp4", "-f lavfi -i testsrc2=size=640x360:rate=10 -t 90 -preset ultrafast -g 20 -b:v 1200k");
        await using var up = new LocalCluster();
        var tools = await PutGateAsync(up);
        var spec = $"ingest: {{parallelism: 1}}, webhook: {{url: '{site.Url}', secretName: hook}}";
        up.Apply(Manifests.Secret("hook", "key") + Manifests.Cluster(spec, storage: 2) + Manifests.Object("talk", clip));
        await up.UpAsync();

        var first = await up.WaitForAsync("talk", status => status is { Phase: ObjectPhase.Ready, Progress: 33, HasPreviews: true });
        Assert.Equal((WorkLeft.Finish, 1), (first.WorkLeft, first.Strands!.Count));
        await up.RestartAsync(() => Task.CompletedTask, "KILL");
        await up.WaitForAsync("talk", ObjectPhase.Ready);
        using var player = await HandPlayer.OpenAsync(up.PlayUrl("talk"));
        using var reader = await HandPlayer.OpenAsync(up.VodUrl("talk"));
        var before = await player.GetAsync(0);
        await reader.GetAsync(0);
        File.Create(Path.Combine(tools, "open")).Dispose();

        var done = await up.WaitForAsync("talk", status => status.Notice is { Type: "object.complete", State: NoticeState.Delivered });
        Assert.Equal([360, 240], done.Strands!.Select(strand => strand.Height));
        Assert.Equal((true, true), (LocalCluster.IsComplete(done), done.HasPreviews));
        Assert.Equal(["object.complete", "object.ready"], notices.Values.Order());

        // Three spans, and perhaps the one that was under way at the crash.
        var priorities = await File.ReadAllLinesAsync(Path.Combine(tools, "started"));
        Assert.InRange(priorities.Length, 3, 4);
        Assert.Equal("19", priorities[0]);
        await Wait.UntilAsync(() => up.Packs("storage-0", "_talk").Count + up.Packs("storage-1", "_talk").Count == 0);
        Assert.Equal(before, await player.GetAsync(0));
        Assert.Equal(await reader.GetAsync(1), await player.GetAsync(1));
        using var later = await HandPlayer.OpenAsync(up.VodUrl("talk"));
        Assert.Equal(await Frames.VideoAsync(clip), await Frames.VideoAsync(later.Playlist.ToString()));
    }

    [Fact]
    public async Task A_copy_that_has_a_floor_is_not_announced_as_transcoded()
    {
        var clip = await Clips.GenerateAsync("mp4", "-f lavfi -i testsrc2=size=640x360:rate=10 -t 4 -preset ultrafast -g 20 -b:v 1200k");
        await using var up = await LocalCluster.StartAsync(Manifests.Cluster(storage: 1) + Manifests.Object("talk", clip));
        Assert.Equal(2, (await up.WaitForAsync("talk")).Strands!.Count);

        // A start announces each title as it is stored.
        await up.RestartAsync(() => Task.CompletedTask);
        await Wait.UntilAsync(() => up.Output.Contains("talk is ready", StringComparison.Ordinal));

        Assert.DoesNotContain("transcoded", up.Output, StringComparison.Ordinal);
    }

    private static async Task<string> PutGateAsync(LocalCluster up)
    {
        var gate = Path.Combine(up.Aside, "ffmpeg");
        await File.WriteAllTextAsync(gate, GatedFfmpeg);
        (await Programs.RunAsync("chmod", "+x", gate)).Checked();
        up.Environment["PATH"] = $"{up.Aside}:{Environment.GetEnvironmentVariable("PATH")}";
        return up.Aside;
    }
}
