using Rondo.Contract;

namespace Rondo.EndToEnd.Tests.Library;

/// <summary>A small cluster that signs, for the tests of one class.</summary>
public sealed class LocalLibrary : IAsyncLifetime, ILibraryHost
{
    internal LocalCluster Cluster { get; private set; } = null!;

    internal AdminApi Api { get; private set; } = null!;

    AdminApi ILibraryHost.Api => Api;

    public string InnerViewerUrl => Cluster.Viewer.GetLeftPart(UriPartial.Authority);

    internal static string Manifest(string spec = "", int storage = 1) =>
        Manifests.Cluster($"playback: {{signing: {{secretName: keys}}}}, cache: {{policy: None}}, {spec}", storage)
        + Manifests.Secret("keys", LibraryContract.SigningKey);

    public async ValueTask InitializeAsync()
    {
        Cluster = await LocalCluster.StartAsync(Manifest());
        Api = new(Cluster.Admin, Cluster.Token);
    }

    public async Task<byte[]> ClipAsync(int seconds) => await File.ReadAllBytesAsync(await Clips.VideoAsync(seconds));

    public async Task KeepDeletedAsync(bool keeps)
    {
        Cluster.Apply(Manifest($"deletion: {{keepDeleted: {(keeps ? "true" : "false")}}}"));
        var node = new Uri($"http://{(await Cluster.NodeAsync("storage-0"))["adminAddress"]}");
        using var api = new AdminApi(node, Cluster.Token);
        await Wait.ForAsync(() => api.CallAsync("GET", "cluster"), seen => (bool)seen.Json["spec"]!["deletion"]!["keepDeleted"]! == keeps);
    }

    public ValueTask DisposeAsync()
    {
        Api.Dispose();
        return Cluster.DisposeAsync();
    }
}

public sealed class SqliteLibraryTests(LocalLibrary host) : LibraryContract, IClassFixture<LocalLibrary>
{
    internal override Task<ILibraryHost> HostAsync() => Task.FromResult<ILibraryHost>(host);
}
