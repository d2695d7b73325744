using System.Net;
using Rondo.Api.Clusters;
using Rondo.Operator.Builders;
using Rondo.Operator.Runtime;
using Rondo.Operator.Scaling;
using Rondo.Protocol;

namespace Rondo.Operator.Clusters;

/// <summary>Lists one cluster's nodes for its map, each with the host and zone where it runs or last ran.</summary>
internal sealed class Membership(OperatorContext context)
{
    private readonly Dictionary<string, (string Host, string Zone)> _places = [];

    public async Task<IReadOnlyList<Member>> ListAsync(
        MediaCluster cluster, IReadOnlyList<RoleSizing> plans, CancellationToken cancel)
    {
        List<Member> members = [];
        foreach (var (state, _, _, size) in plans)
        {
            // An interface pod stays in the map for as long as it exists, because it hands its viewers over while it terminates.
            var interfacePods = state.Role == Role.Interface ? state.Pods : [];
            var terminating = interfacePods.Where(pod => pod.Terminating).Select(pod => pod.Ordinal).ToList();
            var ordinals = new SortedSet<int>(Enumerable.Range(0, size.Running));
            ordinals.UnionWith(interfacePods.Select(pod => pod.Ordinal));
            foreach (var ordinal in ordinals)
            {
                var (host, zone) = await PlaceAsync(new(cluster.Namespace(), Names.Pod(cluster, state.Role, ordinal)), cancel);
                members.Add(new()
                {
                    Name = Names.Node(state.Role, ordinal),
                    Role = state.Role,
                    Address = Networking.Address(cluster, state.Role, ordinal, context.Options),
                    Host = host,
                    Zone = zone,
                    Draining = ordinal >= size.Staying || terminating.Contains(ordinal),
                });
            }
        }

        return members;
    }

    private async Task<(string Host, string Zone)> PlaceAsync(ResourceKey pod, CancellationToken cancel)
    {
        var place = _places.GetValueOrDefault(pod.Name, (Host: "", Zone: ""));
        if (context.Caches.Of<V1Pod>()[pod]?.Spec.NodeName is { } host && host != place.Host)
        {
            var zone = await ZoneAsync(host, cancel);
            place = (host, zone);
            _places[pod.Name] = place;
        }

        return place;
    }

    private async Task<string> ZoneAsync(string host, CancellationToken cancel)
    {
        try
        {
            var node = await context.Client.GetAsync<V1Node>(new("", host), cancel);
            return node?.GetLabel("topology.kubernetes.io/zone") ?? "";
        }
        catch (KubeApiException failure) when (failure.Code == HttpStatusCode.Forbidden)
        {
            // The chart lets users withhold this permission; copies are then spread by host alone.
            return "";
        }
    }
}
