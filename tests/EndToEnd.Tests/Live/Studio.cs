using System.Diagnostics;
using System.Text.Json.Nodes;
using Rondo.Api.Objects;
using Rondo.Cli.Load;
using Rondo.Contract;

namespace Rondo.EndToEnd.Tests.Live;

/// <summary>A cluster with two copies, and senders. Its tests keep the processors busy, so they run one at a time.</summary>
public sealed class Studio : IAsyncLifetime
{
    internal LocalCluster Cluster { get; } = new();

    internal AdminApi Api => field ??= new(Cluster.Admin, Cluster.Token);

    /// <summary>25 frames a second that all differ, with keyframes 2 s apart unless the options say otherwise.</summary>
    internal static Task<string> ClipAsync(int seconds, string size = "160x90", string options = "") => Clips.GenerateAsync(
        "mp4",
        $"-f lavfi -i testsrc2=s={size}:r=25 -f lavfi -i sine=r=44100 -t {seconds} -c:a aac -b:a 32k -pix_fmt yuv420p "
        + $"-c:v libx264 -preset veryfast -g 50 -sc_threshold 0 {options}");

    public async ValueTask InitializeAsync()
    {
        Cluster.Apply(Manifests.Cluster("layout: {copies: 2}, storage: {size: 4G}", storage: 3));

        // Feeds take the two ports after the admin's, which another test's cluster may have.
        await Cluster.UpAsync("--live-listen", $"127.0.0.1:{Random.Shared.Next(3000, 4900) * 2}");
    }

    /// <summary>Makes a live object, and gives the addresses to send to.</summary>
    internal async Task<JsonNode> OpenAsync(string name, object? live = null)
    {
        await Api.PutAsync(name, new { live = live ?? new { } });
        await Cluster.WaitForAsync(name, ObjectPhase.Waiting);
        return await AddressesAsync(name);
    }

    internal async Task<JsonNode> AddressesAsync(string name) => (await Api.CallAsync("POST", $"objects/{name}/sign")).Json["publish"]!;

    /// <param name="speed">In times the real one.</param>
    internal static Sender Send(string clip, JsonNode? address, double speed = 4) => new(clip, $"{address}", speed);

    /// <summary>Waits until this many chunks are listed, and gives the playlist's address.</summary>
    internal async Task<Uri> ListsAsync(string name, int chunks)
    {
        var facts = new Uri(Cluster.Viewer, $"vod/{name}/info.json");
        await Wait.ForAsync(() => Cluster.Http.GetAsync(facts), info => info.IsSuccessStatusCode);
        var master = new Uri(Cluster.PlayUrl(name));
        var playlist = new Uri(master, Playlists.Choose(await Cluster.Http.GetStringAsync(master))[0]);
        await Wait.ForAsync(() => Cluster.Http.GetStringAsync(playlist), text => text.Contains($"\n{chunks - 1}.m4s"));
        return playlist;
    }

    /// <summary>Ends a broadcast, and waits for its recording.</summary>
    internal async Task<MediaObjectStatus> EndAsync(string name)
    {
        await Cluster.WaitForAsync(name, ObjectPhase.Live);
        (await Api.CallAsync("POST", $"objects/{name}/end")).Is(202);
        return await Cluster.WaitForAsync(name, ObjectPhase.Ready);
    }

    internal Task SaysAsync(string name, string problem) =>
        Cluster.WaitForAsync(name, status => status.Live?.Problems?.Any(said => said.Contains(problem)) == true);

    internal Task<List<string>> FramesAsync(string name) => Frames.VideoAsync($"{Cluster.Viewer}vod/{name}/download.mp4");

    public ValueTask DisposeAsync()
    {
        Api.Dispose();
        return Cluster.DisposeAsync();
    }
}

/// <summary>ffmpeg, pushing a file as a feed.</summary>
internal sealed class Sender : IDisposable
{
    private readonly Process _process;

    public Sender(string clip, string address, double speed)
    {
        // MediaMTX passes on a packet of SRT's only once it knows its end, which the last one must therefore state.
        var format = address.Split(':')[0] switch
        {
            "rtmp" => "-f flv",
            "rtsp" => "-rtsp_transport tcp -f rtsp",
            _ => "-omit_video_pes_length 0 -f mpegts",
        };
        string[] output = $"-c copy {format}".Split(' ');
        string[] arguments = ["-nostdin", "-v", "fatal", "-readrate", $"{speed}", "-i", clip, .. output, address];
        _process = Process.Start(new ProcessStartInfo("ffmpeg", arguments) { Environment = { ["no_proxy"] = "*" } })!;
    }

    public bool HasEnded => _process.HasExited;

    /// <summary>Whether it got to the end of its file.</summary>
    public async Task<bool> FinishAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Wait.Limit);
        return _process.ExitCode == 0;
    }

    public void Dispose()
    {
        _process.Kill();
        _process.Dispose();
    }
}
