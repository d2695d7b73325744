using System.Text;
using Rondo.Api.Objects;
using Rondo.Control.Driver;
using Rondo.Control.Maps;
using Rondo.Protocol;
using Rondo.Sidecar.Admin;

namespace Rondo.Cli.Up;

/// <summary>The whole cluster as <c>rondo up</c> knows it, whichever nodes are down.</summary>
internal sealed class LocalAdminSource(LocalControl control, UpSettings settings) : IAdminSource, IDisposable
{
    private static readonly TimeSpan ScrapeTimeout = TimeSpan.FromSeconds(5);

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = ScrapeTimeout };

    public bool Ready => control.Driver.Observe().Ready;

    public IEnumerable<string> Objects() =>
        control.Store.Live.OrderBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => Json(pair.Value));

    public string? Object(string name) => control.Store.Live.TryGetValue(name, out var stored) ? Json(stored) : null;

    public Task<ClusterView> ClusterAsync(CancellationToken cancel)
    {
        var cluster = control.Cluster;
        var seen = control.Driver.Observe();
        return Task.FromResult(new ClusterView(cluster.Metadata.Name, seen.MapNumber, [.. seen.Nodes.Select(View)], cluster.Spec)
        {
            ViewerUrl = settings.ViewerUrl,
            DrainHeld = seen.DrainHeld,
            Unclaimed = seen.Unclaimed,
        });

        // A report may be from a process that has died since.
        NodeView View(NodeObservation node)
        {
            var pid = control.Nodes.PidOf(node.Member.Name);
            return NodeView.Of(node.Member, node.Report?.Pid == pid ? node.Report : null, cluster.Spec) with { Pid = pid };
        }
    }

    public async Task WriteMetricsAsync(Stream output, CancellationToken cancel)
    {
        var answering = control.Driver.Observe().Nodes.Where(node => node.Report is not null).Select(node => node.Member);
        var pages = await Task.WhenAll(answering.Select(async member => (member.Name, await ScrapeAsync(member, cancel))));
        await output.WriteAsync(Encoding.UTF8.GetBytes(MergedMetrics.Merge(pages)), cancel);
    }

    public void Dispose() => _http.Dispose();

    private static string Json(StoredObject stored) =>
        PublicResource.ToJson(stored.Declared.Resource, stored.Status() ?? new MediaObjectStatus());

    private async Task<string> ScrapeAsync(Member member, CancellationToken cancel)
    {
        try
        {
            return await _http.GetStringAsync(new Uri($"http://{member.AdminAddress}/metrics"), cancel);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            return "";
        }
    }
}
