using System.Globalization;
using System.Text.RegularExpressions;
using Rondo.Comparisons.Peers;
using Rondo.Protocol.Transport;

namespace Rondo.Comparisons.Scenarios;

/// <summary>
/// 500 kB chunks under wrk: from memory beside nginx with sendfile, and from a storage node beside nginx proxying to nginx.
/// </summary>
internal static partial class ChunkSpeed
{
    private const int Runs = 5;

    public static async Task RunAsync()
    {
        var source = await BenchTitles.ConstantAsync();
        Figures.Header("Work", "Rondo", "nginx", "Ratio");
        foreach (var policy in new[] { "Memory", "None" })
        {
            var manifest = Manifests.Cluster(
                $"layout: {{copies: 1}}, cache: {{policy: {policy}}}", storage: 1, disk: "bandwidth: 100G, iops: 1000000");
            await using var cluster = await LocalCluster.StartAsync(manifest);
            var name = (await BenchTitles.IngestAsync(cluster, manifest, [source]))[0];
            var root = Path.Combine(cluster.Aside, "static");
            var chunks = (await StaticCopy.SaveAsync(cluster, name, root)).Select(uri => uri.AbsolutePath)
                .Where(path => path.Contains("/video", StringComparison.Ordinal)).ToArray();
            if (policy == "Memory")
            {
                await using var nginx = await Nginx.StartAsync((port, _) => $"server {{ listen 127.0.0.1:{port}; root {root}; }}");
                await CompareAsync("From memory", cluster, nginx, [chunks[1]]);
            }
            else
            {
                // Rondo's storage node reads past the page cache and speaks TLS, so the nginx behind the proxy does too.
                var identity = ClusterAuthority.Create(DateTimeOffset.UtcNow, TimeSpan.FromDays(1))
                    .Issue(NodeCredentials.NodeSubject);
                var pem = Path.Combine(cluster.Aside, "identity.pem");
                await File.WriteAllTextAsync(pem, identity.CertificatePem + identity.KeyPem);
                await using var behind = await Nginx.StartAsync((port, _) =>
                    $"server {{ listen 127.0.0.1:{port} ssl; ssl_certificate {pem}; ssl_certificate_key {pem}; root {root}; "
                        + "directio 4k; directio_alignment 4k; output_buffers 1 1m; }");
                await using var proxy = await Nginx.StartAsync((port, _) => $$"""
                    upstream behind { server 127.0.0.1:{{behind.Port}}; keepalive 64; keepalive_requests 1000000; }
                    server {
                      listen 127.0.0.1:{{port}};
                      location / { proxy_pass https://behind; proxy_http_version 1.1;
                                   proxy_set_header Connection ""; proxy_buffers 16 64k; }
                    }
                    """);
                await CompareAsync("From a storage node", cluster, proxy, chunks);
            }
        }
    }

    /// <summary>wrk takes the paths in turn, so that no two requests under way can share a read.</summary>
    private static async Task CompareAsync(string work, LocalCluster cluster, Nginx nginx, string[] paths)
    {
        var script = Path.Combine(cluster.Aside, "paths.lua");
        await File.WriteAllTextAsync(script, $$"""
            local paths, turn = { "{{string.Join("\", \"", paths)}}" }, 0
            request = function() turn = turn % #paths + 1; return wrk.format(nil, paths[turn]) end
            """);
        await WrkAsync(cluster.Port, script);
        var (ours, theirs) = await Figures.AlternateAsync(
            Runs, () => WrkAsync(cluster.Port, script), () => WrkAsync(nginx.Port, script));
        Figures.Row(work, $"{ours:0} a second", $"{theirs:0} a second", $"{ours / theirs:0.00}");
    }

    private static async Task<double> WrkAsync(int port, string script)
    {
        var output = (await Programs.RunAsync("wrk", "-t1", "-c16", "-d4s", "-s", script, $"http://127.0.0.1:{port}")).Checked();
        return output.Contains("Non-2xx", StringComparison.Ordinal) || output.Contains("Socket errors", StringComparison.Ordinal)
            ? throw new InvalidOperationException(output)
            : double.Parse(Rate().Match(output).Groups[1].Value, CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(@"Requests/sec:\s+([0-9.]+)")]
    private static partial Regex Rate();
}
