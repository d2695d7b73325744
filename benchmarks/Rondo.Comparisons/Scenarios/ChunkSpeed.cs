using System.Globalization;
using System.Text.RegularExpressions;
using Rondo.Comparisons.Peers;
using Rondo.Protocol.Transport;

namespace Rondo.Comparisons.Scenarios;

/// <summary>500 kB chunks under wrk, from memory and from the disk, beside one nginx with the same files.</summary>
internal static partial class ChunkSpeed
{
    private const int Runs = 5;

    /// <summary>nginx takes from the page cache whatever does not fill one of its buffers, so a buffer is just below a chunk.</summary>
    private const string DirectReads = "directio 4k; directio_alignment 4k; output_buffers 1 480k;";

    /// <summary>An nginx that reads less than this share of what it sends has got round the disk.</summary>
    private const double LeastReadShare = 0.95;

    /// <summary>Each is tried briefly, and the quickest is compared.</summary>
    private static readonly string[] FromMemory = ["", "open_file_cache max=1000;", "open_file_cache max=1000; tcp_nopush off;"];
    private static readonly string[] FromDisk = [DirectReads, $"{DirectReads} aio threads;"];

    public static async Task RunAsync()
    {
        Figures.Header("Work", "Rondo", "nginx", "Ratio", "nginx's settings");
        await CompareAsync("From memory", fromDisk: false);
        await CompareAsync("From the disk", fromDisk: true);
        Environment.SetEnvironmentVariable(NodeHandshake.AlwaysEncryptVariable, "1");
        await CompareAsync("From the disk, with TLS between the nodes", fromDisk: true);
        Environment.SetEnvironmentVariable(NodeHandshake.AlwaysEncryptVariable, null);
    }

    private static async Task CompareAsync(string work, bool fromDisk)
    {
        var cache = fromDisk ? "None" : "Memory";
        var manifest = Manifests.Cluster(
            $"layout: {{copies: 1}}, cache: {{policy: {cache}}}", storage: 1, disk: "bandwidth: 100G, iops: 1000000");
        await using var cluster = await LocalCluster.StartAsync(manifest);
        var name = (await BenchTitles.IngestAsync(cluster, manifest, [await BenchTitles.ConstantAsync()]))[0];
        var root = Path.Combine(cluster.Aside, "static");
        var chunks = (await StaticCopy.SaveAsync(cluster, name, root)).Select(uri => uri.AbsolutePath)
            .Where(path => path.Contains("/video", StringComparison.Ordinal)).ToArray();
        await StaticCopy.ChillAsync(root);
        var script = await WriteScriptAsync(cluster, fromDisk ? chunks : [chunks[1]]);

        Task<Nginx> StartNginxAsync(string settings) =>
            Nginx.StartAsync((port, _) => $"server {{ listen 127.0.0.1:{port} reuseport; root {root}; {settings} }}");
        var trials = new List<(double Rate, string Settings)>();
        foreach (var settings in fromDisk ? FromDisk : FromMemory)
        {
            await using var tried = await StartNginxAsync(settings);
            trials.Add(((await WrkAsync(tried.Port, script)).Rate, settings));
        }

        var best = trials.Max().Settings;
        await using var nginx = await StartNginxAsync(best);
        await WrkAsync(cluster.Port, script);
        var (ours, theirs) = await Figures.AlternateAsync(Runs, async () => (await WrkAsync(cluster.Port, script)).Rate, NginxAsync);
        Figures.Row(work, $"{ours:0} a second", $"{theirs:0} a second", $"{ours / theirs:0.00}", best);

        async Task<double> NginxAsync()
        {
            var before = Figures.BytesRead(nginx.Workers);
            var (rate, requests) = await WrkAsync(nginx.Port, script);
            var read = Figures.BytesRead(nginx.Workers) - before;
            var sent = requests * chunks.Average(chunk => new FileInfo(root + chunk).Length);
            return !fromDisk || read >= LeastReadShare * sent
                ? rate
                : throw new InvalidOperationException($"nginx read only {read} bytes.");
        }
    }

    /// <summary>wrk takes the paths in turn, so that no two requests under way can share a read.</summary>
    private static async Task<string> WriteScriptAsync(LocalCluster cluster, string[] paths)
    {
        var script = Path.Combine(cluster.Aside, "paths.lua");
        await File.WriteAllTextAsync(script, $$"""
            local paths, turn = { "{{string.Join("\", \"", paths)}}" }, 0
            request = function() turn = turn % #paths + 1; return wrk.format(nil, paths[turn]) end
            """);
        return script;
    }

    private static async Task<(double Rate, long Requests)> WrkAsync(int port, string script)
    {
        var output = (await Programs.RunAsync("wrk", "-t2", "-c16", "-d3s", "-s", script, $"http://127.0.0.1:{port}")).Checked();
        if (output.Contains("Non-2xx", StringComparison.Ordinal) || output.Contains("Socket errors", StringComparison.Ordinal))
        {
            throw new InvalidOperationException(output);
        }

        var figures = Totals().Match(output).Groups;
        return (double.Parse(figures[2].Value, CultureInfo.InvariantCulture), long.Parse(figures[1].Value));
    }

    [GeneratedRegex(@"(\d+) requests in.*Requests/sec:\s+([0-9.]+)", RegexOptions.Singleline)]
    private static partial Regex Totals();
}
