using System.Text.Json.Nodes;
using Rondo.Api.Manifests;

namespace Rondo.Operator.Tests.Chart;

public sealed class ChartTests
{
    public ChartTests() => Tool.SkipWithout("helm");

    [Fact]
    public async Task The_chart_passes_lint() =>
        Assert.Contains("0 chart(s) failed", (await Tool.RunAsync("helm", ["lint", "--strict", "charts/rondo"])).Checked);

    [Fact]
    public async Task The_crds_upgrade_with_the_chart_and_outlive_it()
    {
        var crds = Kind(await RenderAsync(), "CustomResourceDefinition");
        Assert.Equal(["keep", "keep"], crds.Select(crd => (string?)crd["metadata"]!["annotations"]!["helm.sh/resource-policy"]));
    }

    [Fact]
    public async Task A_scoped_operator_can_be_denied_everything_outside_its_namespaces()
    {
        var all = await RenderAsync("watchNamespaces={a,b}", "rbac.readNodes=false", "rbac.finishFinalizers=false");

        Assert.Empty(Kind(all, "ClusterRole"));
        Assert.Equal(
            ["a", "b", "system"], Kind(all, "RoleBinding").Select(role => (string?)role["metadata"]!["namespace"]).Order());
        Assert.Contains("--watch-namespace=b", Kind(all, "Deployment").Single().ToJsonString());
    }

    [Fact]
    public async Task Monitoring_and_pod_settings_render()
    {
        var all = await RenderAsync(
            "monitoring.podMonitor.enabled=true", "monitoring.rules.enabled=true", "monitoring.dashboard.enabled=true",
            "replicas=2", "priorityClassName=high", "nodeSelector.pool=system", "podLabels.team=tv");

        var pod = Kind(all, "Deployment").Single()["spec"]!["template"]!;
        Assert.Equal(
            ["high", "system", "tv"],
            new[] { pod["spec"]!["priorityClassName"], pod["spec"]!["nodeSelector"]!["pool"],
                pod["metadata"]!["labels"]!["team"] }.Select(value => (string?)value));
        Assert.Equal((2, 1), (Kind(all, "PodMonitor").Count, Kind(all, "PodDisruptionBudget").Count));
        Assert.NotEmpty(Kind(all, "PrometheusRule").Single()["spec"]!["groups"]!.AsArray());
        Assert.NotEmpty(JsonNode.Parse((string)Kind(all, "ConfigMap").Single()["data"]!["rondo.json"]!)!["panels"]!.AsArray());
    }

    [Fact]
    public async Task A_misspelt_value_is_refused() =>
        Assert.Contains(
            "watchNamespace", (await Assert.ThrowsAsync<InvalidOperationException>(() => RenderAsync("watchNamespace=a"))).Message);

    private static async Task<List<JsonNode>> RenderAsync(params string[] settings)
    {
        var yaml = await Tool.RunAsync(
            "helm", ["template", "rondo", "charts/rondo", "--namespace=system", .. settings.Select(setting => $"--set={setting}")]);
        return [.. YamlDocuments.Parse(yaml.Checked).Select(document => document.Root).OfType<JsonNode>()];
    }

    private static List<JsonNode> Kind(List<JsonNode> all, string kind) =>
        all.FindAll(document => (string?)document["kind"] == kind);
}
