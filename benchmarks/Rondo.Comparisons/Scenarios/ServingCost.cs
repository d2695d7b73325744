using Rondo.Api;
using Rondo.Cli.Load;
using Rondo.Comparisons.Peers;

namespace Rondo.Comparisons.Scenarios;

/// <summary>The processor time for paced viewers over TLS, each of a title of its own, beside nginx with the same files.</summary>
internal static class ServingCost
{
    private const int Runs = 3;
    private const int Viewers = 500;
    private const int TitleSeconds = 60;
    private const int StorageNodes = 4;

    public static async Task RunAsync()
    {
        var recording = await RecordedTitle.IngestAsync(await BenchTitles.ConstantAsync(TitleSeconds), Path.GetTempPath());
        await using var stocked = await StockedCluster.CreateAsync(recording, Viewers, StorageNodes);
        var cluster = stocked.Cluster;
        var tls = new TlsFront(cluster.Aside);

        // The default buffer holds the read-ahead of about 440 such viewers.
        await stocked.StartAsync("bandwidth: 500M, iops: 20000", serving: "buffer: 2Gi", flags: tls.RondoFlags);
        var root = Path.Combine(cluster.Aside, "static");
        string[] names = [.. Enumerable.Range(0, Viewers).Select(RecordedTitle.NameOf)];
        await StaticCopy.SaveAsync(cluster, names[0], root);
        foreach (var name in names[1..])
        {
            await StaticCopy.CloneAsync(root, names[0], name);
        }

        await using var nginx = await Nginx.StartAsync((port, _) =>
            $"server {{ listen 127.0.0.1:{port} ssl; root {root}; {tls.NginxSettings} ssl_buffer_size 64k; output_buffers 1 256k; }}");
        var processes = await Figures.ProcessesOfAsync(cluster);

        // The first minute is printed but not counted, since .NET compiles its hot code again during it.
        await MeasureAsync($"{tls.Port}/play", processes);
        var (ours, theirs) = await Figures.AlternateAsync(
            Runs, () => MeasureAsync($"{tls.Port}/play", processes), () => MeasureAsync($"{nginx.Port}/vod", [.. nginx.Workers]));

        Figures.Header("Cost", "Rondo", "nginx", "Ratio");
        Figures.Row("Processor time for each GB", $"{ours:0.00} s", $"{theirs:0.00} s", $"{ours / theirs:0.00}");

        async Task<double> MeasureAsync(string portAndRoute, int[] pids)
        {
            await StaticCopy.ChillAsync(root);
            var urls = names.Select(name => $"https://127.0.0.1:{portAndRoute}/{name}/master.m3u8");
            string[] crowd = ["--viewers", $"{Viewers}", "--ramp", "30s", "--duration", "70s", "--buffer", "12s", "--json"];
            var before = Figures.ProcessorSeconds(pids);
            var report = ApiJson.Read<CrowdReport>((await Programs.RondoAsync(["load", .. urls, .. crowd])).Output);
            var seconds = (Figures.ProcessorSeconds(pids) - before) / (report.Bytes / 1e9);
            Console.WriteLine($"{portAndRoute}: {report.Played} clean, {report.Refused} refused, {seconds:0.00} s for each GB");
            return seconds;
        }
    }
}
