namespace Rondo.EndToEnd.Tests.Up;

/// <summary>A cluster of four storage nodes for the tests of one class, each of which keeps to objects of its own.</summary>
public sealed class SharedCluster : IAsyncLifetime
{
    internal LocalCluster Cluster { get; private set; } = null!;

    /// <summary>Writes a manifest beside the cluster's own.</summary>
    internal string Write(string file, string manifest)
    {
        var path = Path.Combine(Cluster.Folder, $"{file}.yaml");
        File.WriteAllText(Path.Combine(Cluster.Aside, file), manifest);
        File.Move(Path.Combine(Cluster.Aside, file), path, overwrite: true);
        return path;
    }

    internal int PackCount(string name) => Enumerable.Range(0, 4).Sum(node => Cluster.Packs($"storage-{node}", name).Count);

    public async ValueTask InitializeAsync() => Cluster = await LocalCluster.StartAsync(Manifests.Cluster("cache: {policy: None}"));

    public ValueTask DisposeAsync() => Cluster.DisposeAsync();
}
