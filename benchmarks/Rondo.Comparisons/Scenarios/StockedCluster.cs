using Rondo.Cli.Load;

namespace Rondo.Comparisons.Scenarios;

/// <summary>A cluster that is stocked once with copies of a recording, and then started afresh for each run.</summary>
internal sealed class StockedCluster(LocalCluster cluster, int titles, int nodes, int copies) : IAsyncDisposable
{
    public LocalCluster Cluster => cluster;

    public static async Task<StockedCluster> CreateAsync(RecordedTitle recording, int titles, int nodes = 1, int copies = 1)
    {
        var cluster = await LocalCluster.StartAsync(
            Manifests.Cluster($"layout: {{copies: {copies}}}", nodes, disk: "bandwidth: 10G, iops: 100000", claimTimeout: null));
        await recording.StoreAsync(cluster, Enumerable.Range(0, titles), copies);
        await cluster.StopAsync();
        return new(cluster, titles, nodes, copies);
    }

    /// <summary>Starts it with no cache, and with nothing remembered of its disk.</summary>
    /// <param name="disk">The fields of <c>storage.disk</c>.</param>
    public async Task StartAsync(string disk = "", string admission = "", string serving = "", string[]? flags = null)
    {
        foreach (var rating in Directory.GetFiles(cluster.Data, "calibration.json", SearchOption.AllDirectories))
        {
            File.Delete(rating);
        }

        var spec = $"layout: {{copies: {copies}}}, cache: {{policy: None}}, admission: {{{admission}}}, "
            + $"interface: {{serving: {{{serving}}}}}";
        var objects = Enumerable.Range(0, titles).Select(RecordedTitle.ManifestOf);
        cluster.Apply(Manifests.Cluster(spec, nodes, disk: disk, claimTimeout: null) + string.Concat(objects));
        await cluster.UpAsync(flags ?? []);
        await Wait.UntilAsync(() => cluster.Output.Split(" is ready: ").Length > titles);
    }

    public Task<CrowdReport> PlayAsync(int viewers, double rampSeconds = 20, double seconds = 100)
    {
        Uri[] urls = [.. Enumerable.Range(0, titles).Select(number => new Uri(cluster.PlayUrl(RecordedTitle.NameOf(number))))];
        var options = new CrowdOptions(urls, viewers)
        {
            Ramp = TimeSpan.FromSeconds(rampSeconds),
            Duration = TimeSpan.FromSeconds(seconds),
        };
        return new Crowd(options).RunAsync(CancellationToken.None);
    }

    public ValueTask DisposeAsync() => cluster.DisposeAsync();
}
