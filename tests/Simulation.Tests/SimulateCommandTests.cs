using System.Text.Json;
using Rondo.Testing;

namespace Rondo.Simulation.Tests;

public sealed class SimulateCommandTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rondo-test-");

    [Fact]
    public async Task A_manifest_and_a_real_clip_give_a_report_and_a_plot()
    {
        var manifest = Path.Combine(_folder.FullName, "cluster.yaml");
        var plot = Path.Combine(_folder.FullName, "run.svg");
        await File.WriteAllTextAsync(manifest, """
            apiVersion: rondo.media/v1alpha1
            kind: MediaCluster
            metadata: {name: small}
            spec:
              storage: {replicas: 2, disk: {bandwidth: 1M, iops: 3000}}
              cache: {policy: None}
            """);
        var clip = await Clips.VideoAsync();

        var run = await Programs.RondoAsync("simulate", manifest, clip, "--viewers", "300", "--json", "--plot", plot);

        var measures = JsonElement.Parse(run.Checked()).GetProperty("tables")[0].GetProperty("rows").EnumerateArray()
            .ToDictionary(row => row.GetProperty("measure").GetString()!, row => row.GetProperty("value").GetDouble());
        Assert.InRange(measures["The disks could feed at once"] * new FileInfo(clip).Length / 16 / 2e6, 0.7, 1.1);
        Assert.Equal((300, 0), (measures["Admitted"] + measures["Refused, short of Disk"], measures["Stalled"]));
        Assert.Contains("Viewers over time", await File.ReadAllTextAsync(plot));
    }

    [Fact]
    public async Task A_chaos_seed_tells_the_same_story_in_another_process()
    {
        var story = JsonElement.Parse((await Programs.RondoAsync("simulate", "--chaos", "1", "--seed", "9", "--json")).Checked())
            .GetProperty("tables")[0].GetProperty("rows").EnumerateArray()
            .Select(row => (row.GetProperty("seconds").GetDouble(), row.GetProperty("event").GetString()!));
        var here = new Simulation.Chaos.ChaosRun(9);
        here.Run();

        Assert.Equal(here.Story.Select(line => (Math.Round(line.At.TotalSeconds, 2), line.What)), story);
    }

    [Theory]
    [InlineData("--setup vin --viewers 3", "--viewers does not go with --setup")]
    [InlineData("--plot run.png", "must end in .svg")]
    [InlineData("--titles 10000 --length 24h", "Lower --titles or --length")]
    public async Task Bad_input_is_named_before_anything_runs(string arguments, string error)
    {
        var run = await Programs.RondoAsync(["simulate", .. arguments.Split(' ')]);

        Assert.Equal(1, run.ExitCode);
        Assert.Contains(error, run.Error);
    }

    public void Dispose() => _folder.Delete(recursive: true);
}
