using System.Diagnostics;
using Rondo.Api.Objects;
using Rondo.Cli.Load;
using Rondo.Testing.Browser;
using Player = Rondo.Testing.Browser.Player;

namespace Rondo.Comparisons.Scenarios;

/// <summary>How far behind the sender chunks and viewers are, by a clock in the picture, beside MediaMTX's own HLS.</summary>
internal static class LiveDelay
{
    /// <summary>The picture is so many bars, which are the bits of the wall clock's milliseconds.</summary>
    private const int Bits = 20;

    private const long Round = 1 << Bits;
    private const int Samples = 15;

    private static readonly string Picture =
        $"color=s={Bits}x2:r=30,realtime,settb=1/1000,setpts=mod(RTCTIME/1000\\,{Round}),"
        + "geq=lum=16+219*mod(floor(round(T*1000)/pow(2\\,X))\\,2):cb=128:cr=128,setpts=N/30/TB,scale=1280:720:flags=neighbor,setsar=1";

    private static readonly string ReadClock = $$"""
        () => {
          const canvas = new OffscreenCanvas({{Bits}} * 8, 8).getContext('2d');
          canvas.drawImage(document.querySelector('video'), 0, 0, {{Bits}} * 8, 8);
          const bit = at => (canvas.getImageData(8 * at + 4, 4, 1, 1).data[0] > 128 ? 2 ** at : 0);
          const shown = Array.from({ length: {{Bits}} }, (_, at) => bit(at)).reduce((sum, value) => sum + value);
          return ((Date.now() - shown) % {{Round}}) / 1000;
        }
        """;

    public static async Task RunAsync()
    {
        await using var cluster = await LocalCluster.StartAsync(Manifests.Cluster() + Manifests.Object("event", null, "live: {}"));
        await using var chromium = await Chromium.StartAsync();
        await cluster.WaitForAsync("event", ObjectPhase.Waiting);
        var signed = await cluster.Http.PostAsync(new Uri(cluster.Admin, "api/objects/event/sign"), null);
        var rtmp = $"{System.Text.Json.Nodes.JsonNode.Parse(await signed.Content.ReadAsStringAsync())!["publish"]!["rtmp"]}";
        var (peerIn, peerOut) = ($"127.0.0.1:{cluster.Port + 4}", $"127.0.0.1:{cluster.Port + 5}");
        var settings = Path.Combine(cluster.Aside, "mediamtx.yml");
        await File.WriteAllTextAsync(
            settings,
            $"{{logLevel: error, rtsp: false, srt: false, webrtc: false, rtmpAddress: '{peerIn}', hlsAddress: '{peerOut}', "
            + "hlsAlwaysRemux: true, paths: {event: {}}}");
        using var peer = Process.Start("mediamtx", [settings]);
        await Task.Delay(TimeSpan.FromSeconds(2));
        using var sender = Process.Start("ffmpeg",
        [
            "-nostdin", "-v", "error", "-f", "lavfi", "-i", Picture, "-f", "lavfi", "-i", "sine=r=48000",
            .. "-map 0 -map 1 -r 30 -c:v libx264 -preset ultrafast -tune zerolatency -pix_fmt yuv420p -g 60 -c:a aac".Split(' '),
            "-flags", "+global_header", "-f", "tee", $"[f=flv]{rtmp}|[f=flv]rtmp://{peerIn}/event",
        ]);
        try
        {
            Figures.Header("Behind the sender", "Median", "Most");
            Row("A chunk's last frame, when it is listed", await ListingDelaysAsync(cluster));
            var own = await chromium.NewPageAsync();
            await own.GotoAsync($"{cluster.Viewer}embed/event?autoplay=1&muted=1");
            Row("Rondo's player", await PlayingDelaysAsync(own));
            Row("hls.js on Rondo", await PlayingDelaysAsync((await OpenAsync($"{cluster.Viewer}play/event/")).Page));
            Row("hls.js on MediaMTX", await PlayingDelaysAsync((await OpenAsync($"http://{peerOut}/event/index.m3u8?")).Page));
        }
        finally
        {
            sender.Kill();
            peer.Kill();
        }

        Task<Player> OpenAsync(string folder) => Player.OpenAsync(chromium, PlayerKind.HlsJs, folder);
    }

    private static void Row(string what, List<double> delays) =>
        Figures.Row(what, $"{Figures.Median(delays):0.00} s", $"{delays.Max():0.00} s");

    private static async Task<List<double>> PlayingDelaysAsync(Microsoft.Playwright.IPage page)
    {
        await Task.Delay(TimeSpan.FromSeconds(10));
        List<double> delays = [];
        for (; delays.Count < Samples; await Task.Delay(TimeSpan.FromSeconds(1)))
        {
            delays.Add(await page.EvaluateAsync<double>(ReadClock));
        }

        await page.CloseAsync();
        return delays;
    }

    private static async Task<List<double>> ListingDelaysAsync(LocalCluster cluster)
    {
        var master = new Uri(cluster.PlayUrl("event"));
        using var first = await Wait.ForAsync(() => cluster.Http.GetAsync(master), answer => answer.IsSuccessStatusCode);
        var playlist = new Uri(master, Playlists.Choose(await first.Content.ReadAsStringAsync())[0]);
        var init = await cluster.Http.GetByteArrayAsync(new Uri(playlist, "init-0.mp4"));
        List<(long At, byte[] Bytes)> listed = [];
        for (var known = await LastAsync(); listed.Count < Samples; await Task.Delay(TimeSpan.FromMilliseconds(10)))
        {
            if (known != (known = await LastAsync()))
            {
                var at = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
                listed.Add((at, await cluster.Http.GetByteArrayAsync(new Uri(playlist, known))));
            }
        }

        List<double> delays = [];
        var (chunk, raw) = (Path.Combine(cluster.Aside, "chunk.mp4"), Path.Combine(cluster.Aside, "bars"));
        foreach (var (at, bytes) in listed)
        {
            await File.WriteAllBytesAsync(chunk, [.. init, .. bytes]);
            string[] reading = ["-vf", $"scale={Bits}:1:flags=neighbor,format=gray", "-f", "rawvideo", raw];
            (await Programs.RunAsync("ffmpeg", ["-y", "-v", "error", "-i", chunk, .. reading])).Checked();
            var clock = (await File.ReadAllBytesAsync(raw))[^Bits..].Select((level, bit) => level > 128 ? 1L << bit : 0).Sum();
            delays.Add((at - clock) % Round / 1000.0);
        }

        return delays;

        async Task<string> LastAsync() => (await cluster.Http.GetStringAsync(playlist)).TrimEnd().Split('\n')[^1];
    }
}
