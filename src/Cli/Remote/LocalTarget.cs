using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text.Json;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Cli.Up;

namespace Rondo.Cli.Remote;

/// <summary>A <c>rondo up</c> on this machine.</summary>
internal sealed class LocalTarget(AdminClient admin) : IClusterTarget
{
    /// <summary>Either the port or the data folder leads to the other.</summary>
    /// <param name="port">Its viewer port.</param>
    public static LocalTarget Find(int? port, string? data)
    {
        port ??= data is null
            ? UpCommand.DefaultPort
            : AdminFiles.PortOf(data) ?? throw new CommandException($"No rondo up has run with --data {data}, or you may not read that.");
        data ??= AdminFiles.DataFolderOf(port.Value) ?? UpCommand.DefaultData;
        return new(new(
            port.Value + 1,
            AdminClient.GivenToken ?? AdminFiles.TokenIn(data),
            $"No `rondo up --port {port}` answers. Start one, give its --port, or reach a cluster on Kubernetes with -k.",
            $"The rondo up on port {port} needs its admin token. Give its --data, or put a token in {AdminClient.TokenVariable}."));
    }

    public async Task<AdminClient> OpenAdminAsync(int localPort, CancellationToken cancel)
    {
        await admin.GetAsync("api/cluster", cancel);
        return admin;
    }

    public async Task<IReadOnlyList<MediaObject>> ListAsync(CancellationToken cancel) =>
        (await admin.GetAsync("api/objects", cancel))["items"].Deserialize<List<MediaObject>>(ApiJson.Options) ?? [];

    public Task<MediaObject?> FindAsync(string name, CancellationToken cancel) =>
        SendAsync(new(HttpMethod.Get, AdminClient.PathOf(name)), cancel);

    public async Task<MediaObject> CreateAsync(MediaObject resource, Terminal terminal, CancellationToken cancel)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, "api/objects") { Content = Json(resource) };
        request.Headers.IfNoneMatch.Add(EntityTagHeaderValue.Any);
        return (await SendAsync(request, cancel))!;
    }

    public async Task<MediaObject> ReplaceSourceAsync(
        MediaObject existing, SourceSpec source, string? title, Terminal terminal, CancellationToken cancel)
    {
        var name = existing.Metadata.Name;
        var path = AdminClient.PathOf(name);
        var changed = await SendAsync(new(HttpMethod.Patch, path) { Content = Json(SourceChange.Of(source, title)) }, cancel)
            ?? throw CommandException.NoSuchObject(name);
        var isStillFailed = changed.Status?.Failure is not null && changed.Status.ObservedGeneration == changed.Metadata.Generation;
        return isStillFailed ? await SendAsync(new(HttpMethod.Post, $"{path}/retry"), cancel) ?? changed : changed;
    }

    public Task TidyAsync(CancellationToken cancel) => Task.CompletedTask;

    public async Task RemoveAsync(string name, CancellationToken cancel) =>
        _ = await admin.SendAsync(new(HttpMethod.Delete, AdminClient.PathOf(name)), cancel) ?? throw CommandException.NoSuchObject(name);

    public async Task<string> ViewerUrlAsync(CancellationToken cancel) => $"{(await admin.GetAsync("api/cluster", cancel))["viewerUrl"]}";

    public void Dispose() => admin.Dispose();

    private static JsonContent Json<T>(T value) => JsonContent.Create(value, options: ApiJson.Options);

    private async Task<MediaObject?> SendAsync(HttpRequestMessage request, CancellationToken cancel) =>
        (await admin.SendAsync(request, cancel)).Deserialize<MediaObject>(ApiJson.Options);
}
