using System.Runtime.CompilerServices;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Prometheus;
using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Library;
using Rondo.Library.Catalog;
using Rondo.Nodes;
using Rondo.Nodes.Interface;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Admin;

/// <summary>The cluster as one node sees it: objects from its map, and reports that it asks the other nodes for.</summary>
internal sealed class NodeAdminSource(ClusterNode node, INodeChannels channels, CollectorRegistry metrics, TimeProvider time) : IAdminSource
{
    private static readonly TimeSpan Freshness = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(2);

    // A new map keeps the entries that it does not change, so each is parsed once.
    private readonly ConditionalWeakTable<ObjectEntry, CatalogEntry> _entries = [];
    private readonly Lock _lock = new();
    private Task<ClusterView>? _survey;
    private long _surveyedAt;

    public bool Ready => node.Ready;

    public ClusterMap Map => node.Context.Map;

    public MediaClusterSpec Spec => node.Context.Spec;

    public string? Object(string name) => node.Context.Map.Objects.GetValueOrDefault(name)?.ResourceJson;

    public IEnumerable<CatalogEntry> Catalog() => node.Context.Map.Objects.Values
        .Select(entry => _entries.GetValue(entry, static entry => CatalogEntry.Of(ApiJson.Read<MediaObject>(entry.ResourceJson))));

    public string? IdOf(string name) => node.Context.Map.Objects.GetValueOrDefault(name)?.Id;

    public Task<RestoreReport> RestoreAsync(HttpContext context, IReadOnlyList<string> manifests, bool keepExisting) =>
        ObjectRelays.RestoreAsync(context, node.Context.Map.Cluster.ChangesUrl, manifests, keepExisting);

    /// <summary>Callers share a survey, so any number of them costs the other nodes the same.</summary>
    public Task<ClusterView> ClusterAsync(CancellationToken cancel)
    {
        lock (_lock)
        {
            if (_survey is null || (_survey.IsCompleted && time.GetElapsedTime(_surveyedAt) >= Freshness))
            {
                _survey = SurveyAsync();
                _surveyedAt = time.GetTimestamp();
            }

            return _survey.WaitAsync(cancel);
        }
    }

    public void Log(ChangeRecord change) =>
        node.Context.Log.Changed(change.Who, change.Method, change.Target ?? change.Path, change.Status);

    public Task WriteMetricsAsync(Stream output, CancellationToken cancel) => metrics.CollectAndExportAsTextAsync(output, cancel);

    private async Task<ClusterView> SurveyAsync()
    {
        var map = node.Context.Map;
        var spec = node.Context.Spec;
        var nodes =
            await Task.WhenAll(map.Cluster.Members.Select(async member => NodeView.Of(member, await AskAsync(member), spec)));
        return new(map.Cluster.Name, map.Number, nodes, spec)
        {
            ViewerUrl = spec.ViewerUrl,
            CanPlay = node is InterfaceNode,
            TakesUploads = map.Cluster.UploadsUrl != "",
            Warnings = map.Cluster.Warnings,
        };
    }

    private async Task<NodeReport?> AskAsync(Member member)
    {
        try
        {
            using var timeout = new CancellationTokenSource(CallTimeout, time);
            return await new Node.NodeClient(channels.To(member.Address)).DescribeAsync(new(), cancellationToken: timeout.Token);
        }
        catch (RpcException)
        {
            return null;
        }
    }
}
