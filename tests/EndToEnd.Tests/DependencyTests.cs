using System.Xml.Linq;
using Rondo.Core.Layout;
using Rondo.Nodes;

namespace Rondo.EndToEnd.Tests;

public sealed class DependencyTests
{
    /// <summary>From the inside out. A project may refer only to those before it.</summary>
    private static readonly string[] Layers =
    [
        "src/Core", "src/Api", "src/Protocol", "src/Packaging", "src/Nodes", "src/Ingest", "src/Control", "src/Simulation",
        "src/Library", "sidecar", "operator", "src/Cli",
    ];

    [Fact]
    public void Dependencies_point_inward()
    {
        string[] projects =
            [.. Layers.Select(layer => Directory.GetFiles(Path.Combine(Checkout.Folder, layer), "*.csproj").Single())];

        Assert.Equal(Layers.Count(layer => layer.StartsWith("src/", StringComparison.Ordinal)),
            Directory.GetDirectories(Path.Combine(Checkout.Folder, "src")).Length);
        Assert.All(projects.Index(), project => Assert.Subset(
            projects[..project.Index].ToHashSet(),
            XDocument.Load(project.Item).Descendants("ProjectReference")
                .Select(reference => Path.GetFullPath(
                    (string)reference.Attribute("Include")!, Path.GetDirectoryName(project.Item)!)).ToHashSet()));
    }

    [Fact]
    public void Nodes_reach_the_world_only_through_what_their_host_hands_them()
    {
        string[] forbidden =
        [
            "File.", "Directory.Create", "System.Net.Sockets", "HttpClient", "Task.Run", "new Thread", "Stopwatch", "DateTime.",
            "DateTimeOffset.UtcNow", "TimeProvider.System", "Random.Shared", "BufferPool.Shared", "ConfigureAwait(false)",
        ];
        var sources = Directory.GetFiles(Path.Combine(Checkout.Folder, "src", "Nodes"), "*.cs", SearchOption.AllDirectories);

        Assert.NotEmpty(sources);
        Assert.DoesNotContain(sources.SelectMany(File.ReadLines), line => forbidden.Any(line.Contains));
        Assert.DoesNotContain(
            typeof(ClusterNode).Assembly.GetReferencedAssemblies().Select(assembly => assembly.Name!),
            name => name.Contains("AspNetCore", StringComparison.Ordinal) || name.Contains("Kubernetes", StringComparison.Ordinal));
    }

    [Fact]
    public void Core_has_no_files_sockets_threads_or_clock()
    {
        string[] forbidden = ["File.", "Directory.Create", "Socket", "HttpClient",
            "Task.Run", "Task.Delay", "new Thread", "Stopwatch", "UtcNow", "DateTime.", "DateTimeOffset.Now", "TimeProvider"];
        var sources = Directory.GetFiles(Path.Combine(Checkout.Folder, "src", "Core"), "*.cs", SearchOption.AllDirectories);

        Assert.NotEmpty(sources);
        Assert.DoesNotContain(sources.SelectMany(File.ReadLines), line => forbidden.Any(line.Contains));
        Assert.All(typeof(Placement).Assembly.GetReferencedAssemblies(),
            assembly => Assert.StartsWith("System.", assembly.Name, StringComparison.Ordinal));
    }
}
