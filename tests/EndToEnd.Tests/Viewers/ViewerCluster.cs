using System.Net;
using System.Text.Json.Nodes;

namespace Rondo.EndToEnd.Tests.Viewers;

/// <summary>Four storage and two interface nodes with a few titles. Each test sets the cluster's spec, which applies live.</summary>
public sealed class ViewerCluster : IAsyncLifetime
{
    /// <summary>Of the same clip, each starting on another node.</summary>
    internal static readonly string[] Titles = ["a", "b", "c", "d"];

    internal const int Seconds = 128;

    private string _objects = "";
    private int _specs;

    internal LocalCluster Cluster { get; private set; } = null!;

    /// <summary>What one viewer reads in a second.</summary>
    internal double Rate { get; private set; }

    internal Uri[] PlayUrls => [.. Titles.Select(title => new Uri(PlayUrl(title)))];

    /// <summary>
    /// Declares the normal speed. A test's client can look like a fast viewer, and the cluster would then reserve twice as much for each
    /// viewer who declares none, in later tests too.
    /// </summary>
    internal string PlayUrl(string title, string query = "") => Cluster.PlayUrl(title, query == "" ? "rate=1" : $"rate=1&{query}");

    public async ValueTask InitializeAsync()
    {
        var clip = await Clips.VideoAsync(Seconds, kilobits: 500);
        _objects = string.Concat(Titles.Select(title => Manifests.Object(title, clip)));
        Cluster = await LocalCluster.StartAsync(Manifests.Cluster(interfaces: 2) + _objects);
        foreach (var title in Titles)
        {
            Rate = (double)(await Cluster.WaitForAsync(title)).Bytes.GetValueOrDefault() / Seconds;
        }
    }

    public ValueTask DisposeAsync() => Cluster.DisposeAsync();

    /// <summary>Returns once every node has the settings and no stream of an earlier test is left.</summary>
    /// <param name="more">Further documents for the manifest.</param>
    internal async Task ConfigureAsync(
        string spec, string disk = "bandwidth: 200M, iops: 5000", string more = "", bool awaitIdle = true)
    {
        // The size only marks this spec apart from the last.
        var size = $"{(2 * ++_specs) + 100_001}Mi";
        Cluster.Apply(Manifests.Cluster($"storage: {{size: {size}}}, {spec}", interfaces: 2, disk: disk) + _objects + more);
        var map = (long)(await Wait.ForAsync(Cluster.DescribeAsync,
            view => (string?)view["spec"]!["storage"]!["size"] == size, _ => Cluster.Output))["mapNumber"]!;
        await Wait.ForAsync(Cluster.NodesAsync,
            nodes => nodes.TrueForAll(node => (bool)node["ready"]! && (long?)node["report"]?["mapNumber"] >= map));
        await (awaitIdle ? WaitForAsync("rondo_streams", 0) : Task.CompletedTask);
    }

    internal async Task<double> MetricAsync(string name, params (string, string)[] labels) =>
        (await Cluster.WholeMetricsAsync()).Sum(name, labels);

    internal Task WaitForAsync(string metric, double value, params (string, string)[] labels) =>
        Wait.ForAsync(() => MetricAsync(metric, labels), now => now == value, now => $"{metric} is {now}, not {value}");

    /// <summary>The body of a refusal, whose headers must agree with it.</summary>
    internal static async Task<JsonNode> RefusalAsync(HttpResponseMessage response)
    {
        Assert.Equal(HttpStatusCode.ServiceUnavailable, response.StatusCode);
        var body = JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
        Assert.Equal((int)body["retryAfterSeconds"]!, response.Headers.RetryAfter?.Delta?.TotalSeconds);
        Assert.Equal([(string)body["resource"]!], response.Headers.GetValues("Rondo-Short-Of"));
        Assert.Equal(["*"], response.Headers.GetValues("Access-Control-Allow-Origin"));
        Assert.Contains(
            "Retry-After", response.Headers.GetValues("Access-Control-Expose-Headers").Single(), StringComparison.Ordinal);
        return body;
    }
}

[CollectionDefinition]
public sealed class SharesViewerCluster : ICollectionFixture<ViewerCluster>;
