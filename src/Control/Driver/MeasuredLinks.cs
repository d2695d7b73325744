using Rondo.Api.Clusters;
using Rondo.Core.Network;
using Rondo.Protocol;

namespace Rondo.Control.Driver;

/// <summary>Keeps what the manager has measured of the links toward viewers, so that it outlives the manager.</summary>
internal sealed class MeasuredLinks
{
    /// <summary>Each change makes a new map and a new status, so a smaller one than this is not kept.</summary>
    private const double LeastChange = 0.05;

    /// <summary>With fewer viewers behind a proxy, it may be only somebody's test.</summary>
    private const int LeastHidden = 8;

    private const string Unmeasurable = "Viewers come through a proxy, which may hide that the uplink is full. Declare network.uplink.";

    public IReadOnlyList<MeasuredLink> Known { get; private set; } = [];

    /// <summary>Null unless a declared figure is needed. Once it is set, it stays until there is one.</summary>
    public string? Warning { get; private set; }

    /// <param name="stored">What the host has kept.</param>
    /// <returns>Whether anything has changed.</returns>
    public bool Follow(IReadOnlyList<NodeReport> reports, NetworkSpec network, IReadOnlyList<MeasuredLink> stored)
    {
        var before = (Known, Warning);
        var links = reports.FirstOrDefault(report => report.Manager?.Active == true)?.Manager.ViewerLinks;
        List<MeasuredLink> latest = links is null
            ? [.. Known.Count > 0 ? Known : stored]
            : [.. links.Where(link => !link.Declared && link.Rate > 0).Select(Settled)];
        Known = latest.SequenceEqual(Known) ? Known : latest;

        var hidden = reports.Sum(report => report.Interface?.Hidden ?? 0);
        var areMostHidden = hidden >= LeastHidden && 2 * hidden > reports.Sum(report => report.Interface?.Streams ?? 0);
        var isKnown = network.Uplink is not null || Known.Any(link => link.Name == ViewerTopology.Uplink);
        Warning = isKnown ? null : Warning ?? (areMostHidden ? Unmeasurable : null);
        return before != (Known, Warning);
    }

    private MeasuredLink Settled(ManagerReport.Types.ViewerLinkLoad link) =>
        Known.FirstOrDefault(known => known.Name == link.Name && Math.Abs((link.Rate / known.BytesPerSecond) - 1) < LeastChange)
        ?? new() { Name = link.Name, BytesPerSecond = (long)link.Rate };
}
