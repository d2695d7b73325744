using Rondo.Comparisons.Peers;

namespace Rondo.Comparisons.Scenarios;

/// <summary>More viewers than a thin link can feed, on Rondo with nothing declared, and on nginx with and without limits.</summary>
internal static class Uplink
{
    private const long LinkRate = 10_000_000;
    private const int Port = 18080;
    private const string Ladder = "renditions: [{height: 180, bitrate: 3M}, {height: 144, bitrate: 1500k}, {height: 108, bitrate: 600k}]";

    /// <summary>For the ladder, 220k keeps an adaptive player at the floor. For one bitrate, 320k is a quarter above it.</summary>
    private static readonly string[] NginxLimits = ["0", "320k", "220k"];

    public static async Task RunAsync()
    {
        await using var site = await FarSite.CreateAsync(LinkRate);
        Figures.Header("Audience", "Viewers", "Congestion control", "Origin", "Refused", "Stalled", "Played clean", "Mean Mb/s");
        await CompareAsync(site, Manifests.Object("title", await BenchTitles.ConstantAsync()), "Steady", viewers: 78);
        var noise = await BenchTitles.LadderSourceAsync(bursty: false, seed: 0);
        await CompareAsync(site, Manifests.Object("title", noise, Ladder), "Ladder", viewers: 95);
    }

    private static async Task CompareAsync(FarSite site, string title, string audience, int viewers)
    {
        foreach (var control in new[] { "cubic", "bbr" })
        {
            await site.UseAsync(control);

            // A new cluster has measured nothing.
            var address = $"{FarSite.Server}:{Port}";
            await using var cluster = await LocalCluster.StartAsync(Manifests.Cluster(claimTimeout: null) + title, "--listen", address);
            await cluster.WaitForAsync("title");
            var root = Path.Combine(cluster.Aside, "static");
            await StaticCopy.SaveAsync(cluster, "title", root);
            await PlayAsync("Rondo", $"http://{address}/play/title/master.m3u8");
            await cluster.StopAsync();

            foreach (var limit in NginxLimits)
            {
                await using var nginx = await Nginx.StartAsync(
                    (port, _) => $"server {{ listen {FarSite.Server}:{port}; root {root}; limit_rate {limit}; }}");
                await PlayAsync($"nginx, limit_rate {limit}", $"http://{FarSite.Server}:{nginx.Port}/vod/title/master.m3u8");
            }

            async Task PlayAsync(string origin, string url)
            {
                var report = await site.PlayAsync(
                    url, "--audience", audience, "--viewers", $"{viewers}", "--ramp", "20s", "--duration", "80s");
                var stalled = report.Admitted - report.Played;
                Figures.Row(audience, viewers, control, origin, report.Refused, stalled, report.Played, $"{report.MeanBitrate / 1e6:0.00}");
            }
        }
    }
}
