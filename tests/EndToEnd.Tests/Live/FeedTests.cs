using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rondo.Api.Objects;
using Rondo.Cli.Live;

namespace Rondo.EndToEnd.Tests.Live;

[Collection(nameof(Studio))]
public sealed class FeedTests(Studio studio) : IClassFixture<Studio>
{
    private LocalCluster Cluster => studio.Cluster;

    [Fact]
    public async Task A_feed_pushed_in_each_way_is_recorded_with_every_frame_and_can_be_trimmed()
    {
        Assert.SkipUnless(MediaMtx.IsInstalled, "mediamtx is not on the PATH");
        var clip = await Studio.ClipAsync(seconds: 15);
        var endless = await Studio.ClipAsync(seconds: 240);
        var frames = await Frames.VideoAsync(clip);
        await Task.WhenAll(((string[])["http", "rtmp", "srt"]).Select(async way =>
        {
            var address = $"{(await studio.OpenAsync(way))[way]}";
            using var stranger = Studio.Send(endless, address.Replace($"{way}/", $"{way}/0"), speed: 1);
            using var sender = Studio.Send(clip, address, speed: 1);
            await studio.ListsAsync(way, chunks: 1);
            using var second = Studio.Send(endless, address, speed: 1);
            Assert.True(await sender.FinishAsync(), $"{way}: {Cluster.Output}");
            Assert.False(await stranger.FinishAsync());
            Assert.False(await second.FinishAsync());
            await studio.ListsAsync(way, chunks: 8);
            await studio.EndAsync(way);
            Assert.Equal(frames, await studio.FramesAsync(way));
        }));

        await studio.Api.PatchAsync("rtmp", new { trim = new { start = "1s", end = "7s" } });
        await studio.Api.UntilAsync("rtmp", status => status is { Phase: ObjectPhase.Ready, Trim: not null });
        var trimmed = await studio.FramesAsync("rtmp");
        Assert.Equal(150, trimmed.Count);
        Assert.Equal(frames[50..150], trimmed[25..125]);
    }

    [Fact]
    public async Task A_sender_that_returns_with_another_size_clock_and_sound_continues_the_title()
    {
        var address = (await studio.OpenAsync("uneven", new { reconnectFor = "8s" }))["http"];
        var first = await Studio.ClipAsync(seconds: 5);
        var mute = await Studio.ClipAsync(seconds: 9, "320x180", "-an -g 300 -bf 0 -force_key_frames 0.4,1,6.6");

        // The clock of MPEG-TS wraps after 95,443 s, and the joined file's jumps back, then ahead.
        var joined = Path.Combine(Cluster.Aside, "jumps.ts");
        foreach (var offset in new[] { 95_440, 100, 7000 })
        {
            var part = await Clips.GenerateAsync("ts", $"-i {first} -c copy -output_ts_offset {offset}");
            await File.AppendAllBytesAsync(joined, await File.ReadAllBytesAsync(part));
        }

        using (var sender = Studio.Send(mute, address))
        {
            Assert.True(await sender.FinishAsync());
        }

        await studio.SaysAsync("uneven", "no sound");
        await studio.SaysAsync("uneven", "keyframes are far apart");
        using var body = new ByteArrayContent(await File.ReadAllBytesAsync(joined));
        Assert.Equal(HttpStatusCode.NoContent, (await Cluster.Http.PostAsync($"{address}", body)).StatusCode);

        var status = await Cluster.WaitForAsync("uneven");
        Assert.InRange(status.Duration!.Value.Value.TotalSeconds, 24, 24.5);
        Assert.Equal(24 * 25, (await Frames.VideoAsync(Cluster.PlayUrl("uneven"))).Count);
        Assert.InRange((await Frames.AudioAsync(Cluster.PlayUrl("uneven"))).Count * 1024 / 48_000.0, 23.9, 24.6);
    }

    [Fact]
    public async Task A_new_key_cuts_the_sender_off_and_what_is_not_a_feed_is_refused_with_its_cause()
    {
        var address = (await studio.OpenAsync("keyed", new { maxBitrate = "300k", record = false }))["http"];
        (await studio.Api.CallAsync("POST", "objects/keyed/end")).Is(409, "not live");
        using var text = await Cluster.Http.PostAsync($"{address}", new StringContent("This is not a video."));
        Assert.Equal(HttpStatusCode.UnprocessableContent, text.StatusCode);
        await studio.SaysAsync("keyed", "not MPEG-TS");

        var heavy = await Studio.ClipAsync(seconds: 60, options: "-b:v 500k -nal-hrd cbr -bufsize 500k -maxrate 500k");
        using var sender = Studio.Send(heavy, address, speed: 1);
        await studio.SaysAsync("keyed", "above live.maxBitrate");
        await studio.Api.PatchAsync("keyed", new { live = new { keyRevision = 2 } });
        Assert.False(await sender.FinishAsync());
        Assert.NotEqual($"{address}", $"{(await studio.AddressesAsync("keyed"))["http"]}");

        var version = (await Cluster.WaitForAsync("keyed", ObjectPhase.Live)).Live!.Version;
        var journals = Directory.GetFiles(Cluster.Data, "*.journal", SearchOption.AllDirectories)
            .Where(journal => File.Exists(journal) && File.ReadAllText(journal).Contains(version))
            .ToList();
        (await studio.Api.CallAsync("POST", "objects/keyed/end")).Is(202);
        await Cluster.WaitForAsync("keyed", status => status.Phase == ObjectPhase.Waiting && status.Live!.Version != version);
        Assert.NotEmpty(journals);
        await Wait.UntilAsync(() => !journals.Exists(journal => File.Exists(Path.ChangeExtension(journal, ".chunks"))));
    }

    [Fact]
    public async Task A_feed_that_has_no_room_is_refused_at_its_start()
    {
        var address = (await studio.OpenAsync("big", new { maxBitrate = "300k" }))["http"];
        await studio.Api.PatchAsync("big", new { live = new { maxBitrate = "100M" } });
        await studio.Api.PutAsync("bigger", new { live = new { maxBitrate = "100M" } });
        await Cluster.WaitForAsync("bigger", status => status.Message?.Contains("no room for 10 minutes at live.maxBitrate") == true);

        await Wait.ForAsync(
            async () => await (await Cluster.Http.PostAsync($"{address}", null)).Content.ReadAsStringAsync(),
            answer => answer.Contains("no space for 10 minutes at live.maxBitrate"));
        await studio.SaysAsync("big", "no space");
    }

    [Fact]
    public async Task A_feed_gets_a_floor_whose_chunks_match_its_own()
    {
        Assert.SkipWhen(Environment.ProcessorCount < 2, "one processor has no room for a floor");
        var clip = await Studio.ClipAsync(seconds: 6, "640x360");
        using var sender = Studio.Send(clip, (await studio.OpenAsync("laddered", new { maxBitrate = "2M" }))["http"], speed: 1);
        var top = await studio.ListsAsync("laddered", chunks: 3);

        Assert.Contains("RESOLUTION=426x240", await Cluster.Http.GetStringAsync(new Uri(top, "../master.m3u8")));
        await studio.EndAsync("laddered");

        // On a busy machine, the stream may answer with the floor's chunks in place of the top's. The download never does.
        Assert.Equal(await Frames.VideoAsync(clip), await studio.FramesAsync("laddered"));
        Assert.Equal(150, (await Frames.VideoAsync($"{new Uri(top, "../video2/index.m3u8")}")).Count);
        await Cluster.WaitForAsync("laddered");
    }

    [Fact]
    public async Task A_playlist_is_pulled_once_with_its_credentials_hidden_and_is_exported_as_a_file()
    {
        var clip = await Studio.ClipAsync(seconds: 6);
        var folder = Directory.CreateDirectory(Path.Combine(Cluster.Aside, "hls")).FullName;
        (await Programs.RunAsync("ffmpeg", "-v", "error", "-i", clip, "-c", "copy", Path.Combine(folder, "a.m3u8"))).Checked();
        await using var origin = await LoopbackServer.StartAsync(
            context => context.Response.SendFileAsync(Path.Combine(folder, Path.GetFileName(context.Request.Path.Value!))));

        var live = new { pull = $"{origin.Url}/a.m3u8?token=hush", reconnectFor = "5s" };
        var made = await studio.Api.PutAsync("pulled", new { live, collection = "Pulled" });

        Assert.DoesNotContain("hush", made.Spec.Live!.Pull);
        await Cluster.WaitForAsync("pulled", ObjectPhase.Ready);
        Assert.Equal(await Frames.VideoAsync(clip), await studio.FramesAsync("pulled"));

        var way = Path.Combine(Cluster.Aside, "out");
        (await Programs.RondoAsync("export", way, "--collection", "Pulled", "--data", Cluster.Data)).Checked();
        var manifest = await File.ReadAllTextAsync(Directory.GetFiles(way, "*.yaml", SearchOption.AllDirectories).Single());
        Assert.Contains("source:", manifest);
        Assert.DoesNotContain("live:", manifest);
    }

    [Fact]
    public async Task An_SRT_address_is_pulled_once_it_answers()
    {
        var address = $"srt://127.0.0.1:{Random.Shared.Next(33_000, 60_000)}";
        await studio.Api.PutAsync("camera", new { live = new { pull = address } });
        await studio.SaysAsync("camera", "live.pull cannot be fetched");
        var clip = await Studio.ClipAsync(seconds: 6);

        using var camera = Studio.Send(clip, JsonValue.Create($"{address}?mode=listener&linger=2"), speed: 1);

        await studio.ListsAsync("camera", chunks: 3);
        await studio.EndAsync("camera");
        Assert.Equal((await Frames.VideoAsync(clip))[..100], (await studio.FramesAsync("camera"))[..100]);
    }

    [Fact]
    public async Task An_RTSP_camera_is_pulled_with_its_password()
    {
        Assert.SkipUnless(MediaMtx.IsInstalled, "mediamtx is not on the PATH");
        var address = $"127.0.0.1:{Random.Shared.Next(10_000, 12_000)}";
        var settings = Path.Combine(Cluster.Aside, "camera.yml");
        await File.WriteAllTextAsync(settings, $$$"""
            {logLevel: error, rtspAddress: "{{{address}}}", rtspTransports: [tcp], rtspAuthMethods: [digest], paths: {main: {}},
             rtmp: false, hls: false, webrtc: false, srt: false,
             authInternalUsers: [{user: guard, pass: hush, permissions: [{action: publish}, {action: read}]}]}
            """);
        var pull = $"rtsp://guard:hush@{address}/main";
        await studio.Api.PutAsync("gate", new { live = new { pull } });
        await studio.SaysAsync("gate", "cannot be reached");
        var clip = await Studio.ClipAsync(seconds: 60);

        using var server = Process.Start("mediamtx", settings);
        try
        {
            await studio.SaysAsync("gate", "404");
            using var camera = Studio.Send(clip, JsonValue.Create(pull), speed: 1);
            await studio.ListsAsync("gate", chunks: 3);
            await studio.EndAsync("gate");
        }
        finally
        {
            server.Kill();
        }

        // A camera does not wait, so the recording begins at some later keyframe.
        var (sent, recorded) = (await Frames.VideoAsync(clip), await studio.FramesAsync("gate"));
        Assert.Equal(sent.Slice(sent.IndexOf(recorded[0]), 100), recorded[..100]);
    }
}
