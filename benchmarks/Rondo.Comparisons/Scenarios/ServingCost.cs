using Rondo.Api.Clusters;

namespace Rondo.Comparisons.Scenarios;

/// <summary>What admitted viewers cost with no cache, beside another build of Rondo.</summary>
internal static class ServingCost
{
    private const string App = "RONDO_APP";
    private const string EarlierApp = "RONDO_EARLIER_APP";
    private const int Runs = 3;
    private const int Viewers = 200;

    public static async Task RunAsync()
    {
        var ours = Environment.GetEnvironmentVariable(App);
        var earlier = Environment.GetEnvironmentVariable(EarlierApp)
            ?? throw new InvalidOperationException($"Set {EarlierApp} to the folder of the build to compare with.");
        var recording = await RecordedTitle.IngestAsync(await BenchTitles.ConstantAsync(), Path.GetTempPath());

        // The earlier build writes the data folder, since only later ones are sure to open it.
        Environment.SetEnvironmentVariable(App, earlier);
        await using var stocked = await StockedCluster.CreateAsync(recording, Viewers, withPreviews: false);
        var heldSeconds = new Dictionary<string, double>();
        var (now, before) = await Figures.AlternateAsync(Runs, () => MeasureAsync(ours), () => MeasureAsync(earlier));
        Environment.SetEnvironmentVariable(App, ours);

        var (heldNow, heldBefore) = (heldSeconds[ours ?? ""], heldSeconds[earlier]);
        Figures.Header("Cost", "This build", "The earlier", "Ratio");
        Figures.Row("Processor time for each GB", $"{now:0.00} s", $"{before:0.00} s", $"{now / before:0.00}");
        Figures.Row("Memory reserved for each viewer", $"{heldNow:0.0} s", $"{heldBefore:0.0} s", $"{heldNow / heldBefore:0.00}");

        async Task<double> MeasureAsync(string? app)
        {
            Environment.SetEnvironmentVariable(App, app);
            await stocked.StartAsync("bandwidth: 500M, iops: 20000");
            var pids = (await stocked.Cluster.NodesAsync()).ConvertAll(node => (int)node["pid"]!);
            var atStart = Figures.ProcessorSeconds(pids);
            var report = await stocked.PlayAsync(Viewers, seconds: 50);
            var seconds = Figures.ProcessorSeconds(pids) - atStart;

            var metrics = await stocked.Cluster.MetricsAsync();
            var reserved = metrics.Sum("rondo_interface_reserved_ratio", ("resource", "Buffer")) * new ServingSpec().Buffer.Value;
            heldSeconds[app ?? ""] = reserved / metrics.Sum("rondo_streams") / recording.RateWithSound(0);
            await stocked.Cluster.StopAsync();
            return report.Played == Viewers
                ? seconds / (report.Bytes / 1e9)
                : throw new InvalidOperationException($"Only {report.Played} of {Viewers} viewers played clean on {app}.");
        }
    }
}
