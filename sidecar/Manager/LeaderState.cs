using Rondo.Core.Admission.Managing;
using Rondo.Core.Caching;
using Rondo.Protocol;

namespace Rondo.Sidecar.Manager;

/// <summary>All that a manager knows during one term. It starts empty and is filled from the interface nodes' reports.</summary>
internal sealed class LeaderState(Term term, NetworkSettings network)
{
    public Term Term => term;

    public FeedDirectory Directory { get; } = new(network.Plan());

    /// <summary>Guarded by the directory's gate.</summary>
    public PopularTitles Popular { get; } = new();

    public NetworkSettings Network { get; set; } = network;

    /// <summary>Whether every interface node has reported or been found silent, so that admission cannot overbook a link.</summary>
    public bool Informed { get; set; }
}
