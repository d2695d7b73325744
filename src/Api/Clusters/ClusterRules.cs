using Rondo.Core.Admission.Managing;
using Rondo.Core.Caching;
using Rondo.Core.Network;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using Rondo.Core.Viewers;

namespace Rondo.Api.Clusters;

/// <summary>What a cluster's spec means to the manager and the owners. The sidecar and the simulator both read it here.</summary>
internal static class ClusterRules
{
    public static AdmissionRules ToAdmissionRules(this MediaClusterSpec spec) => new(
        spec.Playback.MaxStartDelay.Value - StreamSchedule.Opening,
        spec.Cache.EffectiveGangWindow,
        spec.Admission.Headroom,
        spec.Admission.FailuresToTolerate,
        spec.Playback.StreamsPerClient)
    {
        SharesSilentPlaces = spec.Playback.ClaimTimeout is null,
    };

    public static OwnerRules ToOwnerRules(this MediaClusterSpec spec)
    {
        var serving = spec.Interface.Serving;
        return new(
            new(serving.Buffer.Value, serving.Bandwidth.Value, serving.Requests, spec.Admission.Headroom),
            spec.Admission.ReadAhead.Value,
            spec.Cache.EffectiveGangWindow,
            spec.Playback.LongestSilence());
    }

    /// <summary>After this a viewer who asks for nothing counts as gone.</summary>
    public static TimeSpan LongestSilence(this PlaybackSpec playback) => playback.ClaimTimeout?.Value ?? SilentViewers.Horizon;

    /// <summary>Adds the cluster's floor to what a viewer asks for.</summary>
    public static PlaybackRequest WithFloor(this PlaybackSpec playback, PlaybackRequest request)
    {
        var floor = Math.Max(request.Floor ?? 1, playback.GuaranteedBitrate?.Value ?? 1);
        return playback.SubstituteRenditions
            ? request with { Floor = floor }
            : request with { Floor = null, MaxBitrate = Math.Min(floor, request.MaxBitrate ?? floor) };
    }

    public static PopularityRules ToPopularityRules(this CacheSpec cache) =>
        new(cache.PopularWindow.Value, cache.PopularStreams, cache.Policy == CachePolicy.None ? 0 : cache.Size.Value);

    /// <summary>Each link toward viewers, with the bytes a second that are declared for it, if any.</summary>
    public static Dictionary<string, long?> ViewerLinks(this NetworkSpec network) => (network.Sites ?? [])
        .Select(site => (site.Name, site.Bandwidth?.Value))
        .Prepend((ViewerTopology.Uplink, network.Uplink?.Value))
        .DistinctBy(link => link.Item1)
        .ToDictionary();

    public static NetworkPlan ToPlan(this NetworkSpec network, IEnumerable<(string Name, Site Site, Cell Cell)> nodes) => new(
        network.Topology == NetworkTopology.Mesh
            ? new MeshTopology(nodes.ToDictionary(node => node.Name, node => node.Cell))
            : new TreeTopology(nodes.ToDictionary(node => node.Name, node => node.Site)),
        network.LinkBandwidth.Value,
        (network.Links ?? []).GroupBy(link => new Link(link.From, link.To))
            .ToDictionary(same => same.Key, same => same.Min(link => link.Bandwidth.Value)));
}
