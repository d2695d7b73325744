using Rondo.Core.Admission.Managing;
using Rondo.Core.Admission.Sessions;
using Rondo.Core.Caching;
using Rondo.Core.Network;
using Rondo.Core.Streams;

namespace Rondo.Api.Clusters;

/// <summary>What a cluster's spec means to the manager and the owners. The sidecar and the simulator both read it here.</summary>
internal static class ClusterRules
{
    public static AdmissionRules ToAdmissionRules(this MediaClusterSpec spec) => new(
        spec.Playback.MaxStartDelay.Value - StreamSchedule.Opening,
        spec.Cache.EffectiveGangWindow,
        spec.Admission.Headroom,
        spec.Admission.FailuresToTolerate,
        spec.Playback.StreamsPerClient);

    public static OwnerRules ToOwnerRules(this MediaClusterSpec spec)
    {
        var serving = spec.Interface.Serving;
        return new(
            new(serving.Buffer.Value, serving.Bandwidth.Value, serving.Requests, spec.Admission.Headroom),
            spec.Admission.ReadAhead.Value,
            spec.Cache.EffectiveGangWindow,
            spec.Playback.ClaimTimeout.Value);
    }

    /// <summary>Adds the cluster's floor to what a viewer asks for.</summary>
    /// <param name="floorsAreKnown">False during an upgrade from release 0.1.0, which reserves every rendition.</param>
    public static PlaybackRequest WithFloor(this PlaybackSpec playback, PlaybackRequest request, bool floorsAreKnown = true)
    {
        var floor = Math.Max(request.Floor ?? 1, playback.GuaranteedBitrate?.Value ?? 1);
        return playback.SubstituteRenditions
            ? request with { Floor = floorsAreKnown ? floor : null }
            : request with { Floor = null, MaxBitrate = Math.Min(floor, request.MaxBitrate ?? floor) };
    }

    public static PopularityRules ToPopularityRules(this CacheSpec cache) =>
        new(cache.PopularWindow.Value, cache.PopularStreams, cache.Policy == CachePolicy.None ? 0 : cache.Size.Value);

    public static NetworkPlan ToPlan(this NetworkSpec network, IEnumerable<(string Name, Site Site, Cell Cell)> nodes) => new(
        network.Topology == NetworkTopology.Mesh
            ? new MeshTopology(nodes.ToDictionary(node => node.Name, node => node.Cell))
            : new TreeTopology(nodes.ToDictionary(node => node.Name, node => node.Site)),
        network.LinkBandwidth.Value,
        (network.Links ?? []).GroupBy(link => new Link(link.From, link.To))
            .ToDictionary(same => same.Key, same => same.Min(link => link.Bandwidth.Value)));
}
