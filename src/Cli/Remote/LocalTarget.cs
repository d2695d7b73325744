using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Objects;

namespace Rondo.Cli.Remote;

/// <summary>A <c>rondo up</c> on this machine.</summary>
/// <param name="port">Its viewer port.</param>
internal sealed class LocalTarget(int port) : IClusterTarget
{
    private readonly AdminClient _admin = new(
        port + 1,
        $"No `rondo up --port {port}` answers. Start one, give its --port, or reach a cluster on Kubernetes with -k.");

    public async Task<AdminClient> OpenAdminAsync(int localPort, CancellationToken cancel)
    {
        await _admin.GetAsync("api/cluster", cancel);
        return _admin;
    }

    public async Task<IReadOnlyList<MediaObject>> ListAsync(CancellationToken cancel) =>
        (await _admin.GetAsync("api/objects", cancel))["items"].Deserialize<List<MediaObject>>(ApiJson.Options) ?? [];

    public async Task<MediaObject?> FindAsync(string name, CancellationToken cancel) =>
        (await _admin.SendAsync(HttpMethod.Get, PathOf(name), null, cancel)).Deserialize<MediaObject>(ApiJson.Options);

    public async Task<MediaObject> PutAsync(MediaObject resource, Terminal terminal, CancellationToken cancel) =>
        (await _admin.SendAsync(HttpMethod.Post, "api/objects", ApiJson.Write(resource), cancel))
            .Deserialize<MediaObject>(ApiJson.Options)!;

    public async Task RemoveAsync(string name, CancellationToken cancel)
    {
        var answer = await _admin.SendAsync(HttpMethod.Delete, PathOf(name), null, cancel);
        if (answer is null)
        {
            throw CommandException.NoSuchObject(name);
        }
    }

    public async Task<string> ViewerUrlAsync(CancellationToken cancel) => $"{(await _admin.GetAsync("api/cluster", cancel))["viewerUrl"]}";

    public void Dispose() => _admin.Dispose();

    private static string PathOf(string name) => $"api/objects/{Uri.EscapeDataString(name)}";
}
