using System.Text;
using Microsoft.AspNetCore.Http;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Cli.Up.Objects;
using Rondo.Control.Driver;
using Rondo.Library;
using Rondo.Library.Catalog;
using Rondo.Protocol;
using Rondo.Sidecar.Admin;

namespace Rondo.Cli.Up;

/// <summary>The whole cluster as <c>rondo up</c> knows it, whichever nodes are down.</summary>
internal sealed class LocalAdminSource(LocalControl control) : IAdminSource, IDisposable
{
    private const int MaxLeftOut = 200;

    private const string Scraped = """
        # HELP rondo_node_scraped Whether the node's metrics are on this page.
        # TYPE rondo_node_scraped gauge
        rondo_node_scraped
        """;

    private static readonly TimeSpan ScrapeTimeout = TimeSpan.FromSeconds(5);

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = ScrapeTimeout };

    public bool Ready => control.Driver.Observe().Ready;

    public ClusterMap Map => control.Driver.Map with { Cluster = control.Record };

    public MediaClusterSpec Spec => control.Cluster.Spec;

    public string? Object(string name) =>
        control.Store.Live.TryGetValue(name, out var stored) ? PublicResource.ToJson(stored.Resource()) : null;

    public IEnumerable<CatalogEntry> Catalog() => control.Store.Catalog.Select(pair => pair.Value);

    public string? IdOf(string name) =>
        control.Store.Live.TryGetValue(name, out var stored) ? control.Driver.IdOf(stored.Resource()) : null;

    public Task<RestoreReport> RestoreAsync(HttpContext context, IReadOnlyList<string> manifests, bool keepExisting) =>
        new Restoration(new LocalObjects(control), context.RequestAborted)
            .RunAsync([.. manifests.Select(ApiJson.Read<MediaObject>)], keepExisting);

    public Task<ClusterView> ClusterAsync(CancellationToken cancel)
    {
        var cluster = control.Cluster;
        var seen = control.Driver.Observe();
        return Task.FromResult(new ClusterView(cluster.Metadata.Name, seen.MapNumber, [.. seen.Nodes.Select(View)], cluster.Spec)
        {
            ViewerUrl = control.ViewerUrl,
            HasCrowd = true,
            LeftOut = [.. control.Problems.Concat(control.LeftOut).Take(MaxLeftOut)],
            LeftOutCount = control.Problems.Count + control.LeftOut.Count,
            DrainHeld = seen.DrainHeld,
            Unclaimed = seen.Unclaimed,
            Deletions = seen.Deletions,
            Healing = seen.Healing,
            Warnings = [.. seen.AllWarnings, .. control.Problems],
        });

        // A report may be from a process that has died since.
        NodeView View(NodeObservation node)
        {
            var pid = control.Nodes.PidOf(node.Member.Name);
            return NodeView.Of(node.Member, node.Report?.Pid == pid ? node.Report : null, cluster.Spec) with { Pid = pid };
        }
    }

    public void Log(ChangeRecord change) => control.ChangeLog.Append(ApiJson.Write(change));

    public async Task WriteMetricsAsync(Stream output, CancellationToken cancel)
    {
        // A node that has just missed a poll is asked too, since sums over the nodes would otherwise dip.
        var members = control.Driver.Observe().Nodes.Select(node => node.Member);
        var pages = await Task.WhenAll(members.Select(async member => (member.Name, await ScrapeAsync(member, cancel))));
        await output.WriteAsync(Encoding.UTF8.GetBytes(MergedMetrics.Merge(pages)), cancel);
    }

    public void Dispose() => _http.Dispose();

    private async Task<string> ScrapeAsync(Member member, CancellationToken cancel)
    {
        try
        {
            return $"{Scraped} 1\n" + await _http.GetStringAsync(new Uri($"http://{member.AdminAddress}/metrics"), cancel);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            return $"{Scraped} 0\n";
        }
    }
}
