using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Extensions.DependencyInjection;
using Prometheus;
using Rondo.Api.Manifests;
using Rondo.Operator.Clusters;
using Rondo.Operator.Runtime;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;

namespace Rondo.Operator.Tests.Chart;

public sealed partial class MonitoringTests
{
    private const string Alerts = "charts/rondo/files/alerts.yaml";
    private const string AlertCases = "tests/Operator.Tests/Chart/alert-cases.yaml";

    /// <summary>The type of each metric that the operator and the three roles really export.</summary>
    private static readonly Lazy<Task<Dictionary<string, string>>> Exported = new(ScrapeAsync);

    [Theory]
    [InlineData(Alerts)]
    [InlineData("charts/rondo/files/dashboard.json")]
    [InlineData("examples/hpa/hpa.yaml")]
    [InlineData("examples/keda/scaled-object.yaml")]
    public async Task Queries_name_only_real_metrics(string file)
    {
        var series = (await Exported.Value).SelectMany<KeyValuePair<string, string>, string>(metric =>
            metric.Value == "histogram" ? [$"{metric.Key}_bucket", $"{metric.Key}_sum", $"{metric.Key}_count"] : [metric.Key]);
        var named = MetricName().Matches(Read(file)).Select(match => match.Value).ToList();

        Assert.NotEmpty(named);
        Assert.Empty(named.Except(series));
    }

    [Fact]
    public async Task The_metrics_page_lists_every_metric_and_no_other()
    {
        var listed = TableRow().Matches(Read("docs/reference/metrics.md")).Select(row => $"{row.Groups[1]} {row.Groups[2]}").ToList();
        var real = (await Exported.Value).Select(metric => $"{metric.Key} {metric.Value}").ToList();
        Assert.Empty(real.Except(listed));
        Assert.Empty(listed.Except(real));
    }

    [Fact]
    public async Task Every_alert_fires_when_it_should_and_not_before()
    {
        Tool.SkipWithout("promtool");
        Assert.Contains("SUCCESS", (await Tool.RunAsync("promtool", ["test", "rules", AlertCases])).Checked);
        Assert.All(
            YamlDocuments.Parse(Read(Alerts)).Single().Root!["groups"]![0]!["rules"]!.AsArray(),
            rule => Assert.Contains($"alertname: {rule!["alert"]},", Read(AlertCases)));
    }

    [Fact]
    public async Task The_dashboards_queries_are_valid()
    {
        Tool.SkipWithout("promtool");
        var rules = JsonNode.Parse(Read("charts/rondo/files/dashboard.json"))!["panels"]!.AsArray()
            .SelectMany(panel => panel!["targets"]?.AsArray() ?? [])
            .Select((target, index) =>
                new { record = $"query{index}", expr = GrafanaInterval().Replace((string)target!["expr"]!, "5m") }).ToList();
        var file = Encoding.UTF8.GetBytes(Api.ApiJson.Write(new { groups = new[] { new { name = "dashboard", rules } } }));
        Assert.Contains(
            $"{rules.Count} rules found", (await Tool.RunAsync("promtool", ["check", "rules", "/dev/stdin"], file)).Checked);
    }

    private static string Read(string file) => File.ReadAllText(Path.Combine(Tool.Root, file));

    private static async Task<Dictionary<string, string>> ScrapeAsync()
    {
        using var page = new MemoryStream();
        var registry = Metrics.NewCustomRegistry();
        _ = new RuntimeMetrics(Metrics.WithCustomRegistry(registry));
        _ = new ClusterMetrics(Metrics.WithCustomRegistry(registry));
        await registry.CollectAndExportAsTextAsync(page);

        var folder = Directory.CreateTempSubdirectory("rondo-metrics-");
        foreach (var (name, text) in ClusterSecrets.Advance(null, DateTimeOffset.UtcNow).Node.Files())
        {
            await File.WriteAllTextAsync(Path.Combine(folder.FullName, name), text);
        }

        foreach (var role in Enum.GetValues<Role>())
        {
            await using var node = NodeHost.Build(OptionsOf(role, folder.FullName));
            await node.StartAsync();
            await node.Services.GetRequiredService<CollectorRegistry>().CollectAndExportAsTextAsync(page);
            await node.StopAsync();
        }

        folder.Delete(recursive: true);
        return TypeLine().Matches(Encoding.UTF8.GetString(page.ToArray())).DistinctBy(line => line.Value)
            .ToDictionary(line => line.Groups[1].Value, line => line.Groups[2].Value);
    }

    private static NodeOptions OptionsOf(Role role, string folder) => new()
    {
        Name = $"{role}",
        Role = role,
        DataDirectory = Path.Combine(folder, $"{role}"),
        CredentialsDirectory = folder,
        Bind = IPAddress.Loopback,
        ViewerPort = 0,
        AdminPort = 0,
        NodePort = 0,
    };

    [GeneratedRegex(@"\brondo_[a-z_]+")]
    private static partial Regex MetricName();

    [GeneratedRegex(@"^# TYPE (rondo_\S+) (\S+)", RegexOptions.Multiline)]
    private static partial Regex TypeLine();

    [GeneratedRegex(@"^\| `(rondo_[a-z_]+)` \| (\w+)", RegexOptions.Multiline)]
    private static partial Regex TableRow();

    [GeneratedRegex(@"\$__\w+")]
    private static partial Regex GrafanaInterval();
}
