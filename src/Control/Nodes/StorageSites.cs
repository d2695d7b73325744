using Rondo.Control.Driver;
using Rondo.Core.Layout;
using Rondo.Core.Planning;

namespace Rondo.Control.Nodes;

/// <summary>The storage nodes as placement sees them at one moment.</summary>
internal sealed class StorageSites
{
    /// <summary>A node is crowded, or has room to spare, when it differs from the mean by this share of its size.</summary>
    private const double NotableFill = 0.1;

    /// <summary>It is crowded too when its reserved disk time is this far above the mean.</summary>
    private const double NotableLoad = 0.25;

    public StorageSites(ClusterState cluster)
    {
        Intended = [.. cluster.Storage.Where(node => !node.Member.Draining)];
        var present = Intended.Where(node => node.Presence == Presence.Present).ToList();
        var meanFill = present.Select(FillOf).DefaultIfEmpty().Average();
        var meanLoad = present.Select(LoadOf).DefaultIfEmpty().Average();
        Usable = present.ConvertAll(node => new StorageSite(node.Name, node.Member.Host, node.Member.Zone)
        {
            FreeBytes = node.Report?.Storage?.FreeBytes ?? long.MaxValue,
            Crowding = CrowdingOf(FillOf(node) - meanFill, LoadOf(node) - meanLoad),
        });

        double FillOf(NodeLink node) => (double)cluster.Footprints.BytesOn(node.Name) / cluster.Spec.Storage.Size.Value;
    }

    /// <summary>The nodes that the spec means to hold data, whether they run or not.</summary>
    public IReadOnlyList<NodeLink> Intended { get; }

    /// <summary>Those of them that take new data now.</summary>
    public IReadOnlyList<StorageSite> Usable { get; }

    public bool AllUsable => Usable.Count == Intended.Count;

    /// <summary>A host with two copies of some chunk; null when there is none.</summary>
    public string? HostSharedIn(Placement placement) =>
        FailureDomains.HostSharedIn(placement, [.. Intended.Select(node => new StorageSite(node.Name, node.Member.Host))]);

    /// <summary>A node that is away narrows a stripe, but must not cost an object a copy.</summary>
    public LayoutChoice WithCopiesFixed(LayoutChoice layout) => layout with { Copies = layout.CopiesOn(Intended.Count) };

    private static double LoadOf(NodeLink node) => node.Report?.Storage?.Reserved ?? 0;

    private static Crowding CrowdingOf(double extraFill, double extraLoad)
    {
        if (extraFill > NotableFill || extraLoad > NotableLoad)
        {
            return Crowding.High;
        }

        return extraFill < -NotableFill ? Crowding.Low : Crowding.Usual;
    }
}
