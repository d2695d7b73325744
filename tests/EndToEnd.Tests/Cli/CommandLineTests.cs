using System.Text.Json.Nodes;
using Rondo.Api.Manifests;
using Rondo.Cli.Up;
using Rondo.Cli.Workspaces;

namespace Rondo.EndToEnd.Tests.Cli;

/// <summary>What needs no running cluster.</summary>
public sealed class CommandLineTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("rondo-test-").FullName;

    [Fact]
    public async Task Plan_answers_about_a_bare_layout()
    {
        var plan = JsonNode.Parse((await Programs.RondoAsync("plan", "--nodes", "8", "--stagger", "3", "--json")).Checked())!;
        Assert.Equal([1, 2, 4, 8, 17, 24], plan["safeSpeeds"]!.AsArray().GetValues<int>());
    }

    [Fact]
    public async Task Plan_places_objects_and_counts_viewers()
    {
        var manifest = Write("all.yaml", Manifests.Cluster(disk: "bandwidth: 5M, iops: 10000")
            + string.Concat(Enumerable.Range(0, 4).Select(n => Manifests.Object($"title-{n}", "https://example.org/a.mp4"))));
        var plan = JsonNode.Parse((await Programs.RondoAsync("plan", manifest, "--bitrate", "2M", "--json")).Checked())!;

        Assert.Equal("storage-1", (string?)plan["objects"]![1]!["placement"]!["nodes"]![0]);
        Assert.Equal("Disk", (string?)plan["capacity"]!["binds"]);
        Assert.InRange((int)plan["capacity"]!["viewers"]!, 55, 80);
    }

    [Fact]
    public async Task Plan_counts_a_ladders_viewers_at_the_top_and_at_the_floor()
    {
        const string Ladder = "renditions: [{height: 90, bitrate: 2M}, {height: 64, bitrate: 500k}]";
        var manifest = Write(
            "all.yaml",
            Manifests.Cluster("layout: {copies: 1}", storage: 1, disk: "bandwidth: 5M, iops: 10000")
                + Manifests.Object("title", await Clips.VideoAsync(seconds: 4), Ladder));
        var plan = JsonNode.Parse((await Programs.RondoAsync("plan", manifest, "--json")).Checked())!;

        // The disk gives 40 Mb/s.
        Assert.InRange((int)plan["capacity"]!["viewers"]!, 15, 20);
        Assert.InRange((int)plan["floorCapacity"]!["viewers"]!, 55, 80);
    }

    [Fact]
    public async Task Up_says_that_ffmpeg_is_missing_and_starts_nothing()
    {
        var start = Programs.Rondo(
            "up",
            Write("a.mp4", "x"),
            "--data",
            Path.Combine(_folder, "data"),
            "--port",
            $"{Random.Shared.Next(19_000, 19_900)}");
        start.Environment["PATH"] = _folder;
        var result = await Programs.RunAsync(start);

        Assert.Equal(1, result.ExitCode);
        Assert.StartsWith("rondo: Ingest needs ffmpeg", result.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(Path.Combine(_folder, "data", "storage-0")));
    }

    [Theory]
    [InlineData("Movie.MP4", "movie")]
    [InlineData("My Talk (final)_v2.1.mkv", "my-talk-final-v2.1")]
    [InlineData("a--b.mp4", "a--b")]
    [InlineData("..a. b..mp4", "a-b")]
    public void A_file_gives_its_name_to_its_object(string file, string name) => Assert.Equal(name, MediaFiles.NameOf(file));

    [Fact]
    public void Names_in_other_scripts_stay_apart() =>
        Assert.NotEqual(MediaFiles.NameOf("Лекция 1.mp4"), MediaFiles.NameOf("Семинар 1.mp4"));

    [Fact]
    public void A_folder_gives_its_media_but_leaves_to_a_manifest_what_that_uses()
    {
        Array.ForEach(["used.mp4", "loose.mkv", "notes.txt", ".hidden.mp4"], file => Write(file, "x"));
        Write("objects.yaml", Manifests.Object("lecture", "used.mp4"));
        var workspace = WorkspaceReader.ReadStrictly([_folder]);

        Assert.Equal(["lecture", "loose"], workspace.Objects.Select(declared => declared.Name()));
        Assert.Equal("test", workspace.Cluster.Metadata.Name);
    }

    [Fact]
    public void All_that_is_wrong_with_the_paths_is_reported_at_once()
    {
        Write("twins.yaml", Manifests.Object("a", "a.mp4") + Manifests.Object("a", "b.mp4"));
        Write("two.yaml", Manifests.Cluster() + Manifests.Cluster());
        var problems = Assert.Throws<ManifestException>(() =>
            WorkspaceReader.ReadStrictly([_folder, Path.Combine(_folder, "absent")])).Problems;

        Assert.Collection(
            problems,
            problem => Assert.EndsWith("absent: no such file or folder", problem, StringComparison.Ordinal),
            problem => Assert.Contains("a second MediaCluster", problem, StringComparison.Ordinal),
            problem => Assert.Contains("two objects are named a", problem, StringComparison.Ordinal));
    }

    [Fact]
    public void An_emptied_manifest_is_a_broken_edit_for_as_long_as_it_is_empty()
    {
        Dictionary<string, DeclaredObject> stored = [];
        var watcher = new WorkspaceWatcher(new([_folder]), new(_ => false));
        Write("objects.yaml", Manifests.Object("a", "a.mp4"));
        Assert.Single(watcher.Read(stored).Objects);

        Write("objects.yaml", "");
        Assert.Equal((false, true), (watcher.HasSettledOnChange(), watcher.HasSettledOnChange()));
        Assert.EndsWith("objects.yaml", Assert.Single(watcher.Read(stored).FaultyFiles), StringComparison.Ordinal);
        Assert.Contains("it is empty", Assert.Single(watcher.Read(stored).Problems), StringComparison.Ordinal);
    }

    [Fact]
    public void Metrics_of_several_nodes_merge_family_by_family()
    {
        const string page = "# HELP a A.\n# TYPE a gauge\na 1\n# HELP b B.\n# TYPE b counter\nb{node=\"z\",x=\"y\"} 2\n";
        Assert.Equal(
            "# HELP a A.\n# TYPE a gauge\na{node=\"m\"} 1\na{node=\"n\"} 1\n# HELP b B.\n# TYPE b counter\n"
            + "b{node=\"m\",exported_node=\"z\",x=\"y\"} 2\nb{node=\"n\",exported_node=\"z\",x=\"y\"} 2\n",
            MergedMetrics.Merge([("m", page), ("n", page)]));
    }

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    private string Write(string file, string text)
    {
        File.WriteAllText(Path.Combine(_folder, file), text);
        return Path.Combine(_folder, file);
    }
}
