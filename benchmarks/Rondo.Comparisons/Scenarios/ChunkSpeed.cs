using System.Globalization;
using System.Text.RegularExpressions;
using Rondo.Comparisons.Peers;
using Rondo.Protocol.Transport;

namespace Rondo.Comparisons.Scenarios;

/// <summary>500 kB chunks under wrk, from memory and from the disk, beside one nginx with the same files.</summary>
internal static partial class ChunkSpeed
{
    private const int Runs = 5;

    /// <summary>These runs are not counted, since .NET compiles its hot code again during them.</summary>
    private const int WarmUps = 3;

    /// <summary>nginx takes from the page cache whatever does not fill one of its buffers, so a buffer is just below a chunk.</summary>
    private const string DirectReads = "directio 4k; directio_alignment 4k; output_buffers 1 480k;";

    /// <summary>An origin that reads less than this share of what it sends has got round the disk.</summary>
    private const double LeastReadShare = 0.95;

    /// <summary>Each is tried briefly, and the quickest is compared.</summary>
    private static readonly string[] FromMemory = ["", "open_file_cache max=1000;", "open_file_cache max=1000; tcp_nopush off;"];
    private static readonly string[] FromDisk = [DirectReads, $"{DirectReads} aio threads;"];
    private static readonly string[] OverTls =
    [
        "open_file_cache max=1000;",
        "open_file_cache max=1000; ssl_buffer_size 64k; output_buffers 1 64k;",
        "open_file_cache max=1000; ssl_buffer_size 256k; output_buffers 1 256k;",
    ];

    private static readonly string[] Columns = ["Work", "Rondo", "nginx", "Ratio", "Rondo's time a GB", "nginx's", "nginx's settings"];

    public static async Task FromMemoryAsync()
    {
        Figures.Header(Columns);
        await CompareAsync("From memory", FromMemory);
        await CompareAsync("From memory, over TLS", OverTls);
    }

    public static async Task FromDiskAsync()
    {
        Figures.Header(Columns);
        await CompareAsync("From the disk", FromDisk);
        Environment.SetEnvironmentVariable(NodeHandshake.AlwaysEncryptVariable, "1");
        await CompareAsync("From the disk, with TLS between the nodes", FromDisk);
        Environment.SetEnvironmentVariable(NodeHandshake.AlwaysEncryptVariable, null);
    }

    private static async Task CompareAsync(string work, string[] nginxSettings)
    {
        var fromDisk = nginxSettings == FromDisk;
        var overTls = nginxSettings == OverTls;
        var cache = fromDisk ? "None" : "Memory";

        // Neither declared figure may be the limit. By default reads between nodes are paced for a link of 10 Gb/s.
        var manifest = Manifests.Cluster(
            $"layout: {{copies: 1}}, cache: {{policy: {cache}}}, network: {{linkBandwidth: 100G}}",
            storage: 1,
            disk: "bandwidth: 100G, iops: 1000000");
        await using var cluster = new LocalCluster();
        var tls = new TlsFront(cluster.Aside);
        cluster.Apply(manifest);
        await cluster.UpAsync(tls.RondoFlags);
        var name = (await BenchTitles.IngestAsync(cluster, manifest, [await BenchTitles.ConstantAsync()]))[0];
        await cluster.WaitForAsync(name);
        var root = Path.Combine(cluster.Aside, "static");
        var chunks = (await StaticCopy.SaveAsync(cluster, name, root)).Select(uri => uri.AbsolutePath)
            .Where(path => path.Contains("/video", StringComparison.Ordinal)).ToArray();
        chunks = fromDisk ? chunks : [chunks[1]];
        var chunkBytes = chunks.Average(chunk => new FileInfo(root + chunk).Length);
        await StaticCopy.ChillAsync(root);
        var script = await WriteScriptAsync(cluster, chunks);

        var trials = new List<(double Rate, string Settings)>();
        foreach (var settings in nginxSettings)
        {
            await using var tried = await StartNginxAsync(settings);
            trials.Add(((await MeasureAsync(tried.Port, [.. tried.Workers])).Rate, settings));
        }

        var best = trials.Max().Settings;
        await using var nginx = await StartNginxAsync(best);
        var processes = await Figures.ProcessesOfAsync(cluster);
        var ours = new List<Run>();
        var theirs = new List<Run>();
        for (var run = 0; run < WarmUps + Runs; run++)
        {
            ours.Add(await MeasureAsync(overTls ? tls.Port : cluster.Port, processes));
            theirs.Add(await MeasureAsync(nginx.Port, [.. nginx.Workers]));
        }

        var (rondo, peer) = (MedianOf(ours[WarmUps..]), MedianOf(theirs[WarmUps..]));
        Figures.Row(
            work,
            $"{rondo.Rate:0} a second",
            $"{peer.Rate:0} a second",
            $"{rondo.Rate / peer.Rate:0.00}",
            $"{rondo.SecondsForEachGigabyte:0.00} s",
            $"{peer.SecondsForEachGigabyte:0.00} s",
            best);

        Task<Nginx> StartNginxAsync(string settings) => Nginx.StartAsync((port, _) =>
            $"server {{ listen 127.0.0.1:{port} {(overTls ? "ssl" : "")} reuseport; root {root}; {tls.NginxSettings} {settings} }}");

        async Task<Run> MeasureAsync(int port, int[] pids)
        {
            var (readBefore, secondsBefore) = (Figures.BytesRead(pids), Figures.ProcessorSeconds(pids));
            var (rate, requests) = await WrkAsync($"{(overTls ? "https" : "http")}://127.0.0.1:{port}", script);
            var read = Figures.BytesRead(pids) - readBefore;
            var sent = requests * chunkBytes;
            return !fromDisk || read >= LeastReadShare * sent
                ? new(rate, (Figures.ProcessorSeconds(pids) - secondsBefore) / (sent / 1e9))
                : throw new InvalidOperationException($"The origin at port {port} read only {read} of {sent:0} bytes.");
        }
    }

    private static Run MedianOf(List<Run> runs) =>
        new(Figures.Median(runs.Select(run => run.Rate)), Figures.Median(runs.Select(run => run.SecondsForEachGigabyte)));

    /// <summary>Each thread of wrk takes its own half of the paths in turn, so that no two requests can share a read.</summary>
    private static async Task<string> WriteScriptAsync(LocalCluster cluster, string[] paths)
    {
        var script = Path.Combine(cluster.Aside, "paths.lua");
        await File.WriteAllTextAsync(script, $$"""
            local paths, threads = { "{{string.Join("\", \"", paths[..Math.Max(1, paths.Length / 2 * 2)])}}" }, 0
            setup = function(thread) thread:set("turn", threads); threads = threads + 1 end
            request = function() turn = (turn + 2) % #paths; return wrk.format(nil, paths[turn + 1]) end
            """);
        return script;
    }

    private static async Task<(double Rate, long Requests)> WrkAsync(string origin, string script)
    {
        var output = (await Programs.RunAsync("wrk", "-t2", "-c16", "-d3s", "-s", script, origin)).Checked();
        if (output.Contains("Non-2xx", StringComparison.Ordinal) || output.Contains("Socket errors", StringComparison.Ordinal))
        {
            throw new InvalidOperationException(output);
        }

        var figures = Totals().Match(output).Groups;
        return (double.Parse(figures[2].Value, CultureInfo.InvariantCulture), long.Parse(figures[1].Value));
    }

    [GeneratedRegex(@"(\d+) requests in.*Requests/sec:\s+([0-9.]+)", RegexOptions.Singleline)]
    private static partial Regex Totals();

    private sealed record Run(double Rate, double SecondsForEachGigabyte);
}
