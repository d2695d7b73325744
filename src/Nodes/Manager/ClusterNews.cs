using Floors = Rondo.Protocol.SyncRequest.Types.Floors;

namespace Rondo.Nodes.Manager;

/// <summary>What the leader's heartbeats tell the interface nodes, which none of them can know alone.</summary>
/// <param name="LinkAllowances">By interface node. One whose links cannot fill is left out.</param>
internal sealed record ClusterNews(Floors Floors, bool SpeedsUp, IReadOnlyDictionary<string, double> LinkAllowances)
{
    public static ClusterNews Of(LeaderState leader, TimeSpan now)
    {
        var owners = leader.Directory.Owners;
        var floorsIfNoneLacks = leader.Informed ? Floors.All : Floors.Unknown;
        return new(
            owners.Values.All(owner => owner.KnowsFloors) ? floorsIfNoneLacks : Floors.NotAll,
            leader.Speeds.SpeedsUp,
            leader.Directory.Links.SpareRates(now, name => owners.GetValueOrDefault(name)?.WantsQuality == true));
    }
}
