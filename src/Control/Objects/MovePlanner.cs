using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Nodes;
using Rondo.Core.Layout;
using Rondo.Core.Planning;

namespace Rondo.Control.Objects;

/// <summary>Where an object should move to. With neither part, it stays where it is for now.</summary>
/// <param name="Obstacle">Why a move that is wanted cannot be made.</param>
internal readonly record struct MovePlan(Placement? Target = null, Activity? Obstacle = null);

/// <summary>
/// Chooses an object's next placement. Swapping nodes moves only their shares, so it is preferred to a new stripe, which writes the
/// whole title again and needs room beside the old packs.
/// </summary>
internal sealed class MovePlanner(ObjectPass pass, PackHealth health)
{
    /// <summary>Swaps cannot even out a title that is this share of the library, so it gets a wider stripe.</summary>
    private const double LargeTitle = 0.1;

    private const double BytesPerMegabyte = 1e6;

    private static readonly TimeSpan SpaceRecheck = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan StartRecheck = TimeSpan.FromSeconds(2);

    private readonly Placement _current = health.Placement;

    /// <summary>The nodes of the placement that are draining, gone, lost, or too full to take their pack back.</summary>
    public IReadOnlyList<string> Leaving { get; } =
    [
        .. health.Placement.Nodes
            .Where(name => pass.Cluster.Node(name) is null or { Member.Draining: true } or { Presence: Presence.Lost })
            .Union(pass.TooFullToRepair(health)),
    ];

    public bool IsRequired => Leaving.Count > 0 || !pass.Desired.Layout.IsMetBy(_current);

    public bool IsWanted => IsRequired || IsAsked || pass.Cluster.Spec.Layout.Rebalance == RebalancePolicy.Automatic;

    /// <summary>Whether the layout or a rebalance annotation has changed, or the placement is a makeshift.</summary>
    private bool IsAsked => pass.State.ChosenFor != pass.Desired.LayoutKey;

    private bool IsMakeshift => pass.State.ChosenFor == pass.Desired.MakeshiftKey;

    private TitleSummary Summary => pass.State.Summary!;

    /// <summary>Call this only for an object whose summary is known.</summary>
    public MovePlan Plan() => IsRequired ? PlanRequired() : PlanRebalance();

    private MovePlan PlanRequired()
    {
        if (pass.WaitForEnoughNodes() is { } waiting)
        {
            return new(Obstacle: waiting);
        }

        var staying = pass.Sites.Usable.Where(site => !Leaving.Contains(site.Name)).ToList();
        if (pass.Desired.Layout.IsMetBy(_current)
            && new NodeSwaps(staying, Summary.Sizes).ReplaceAbsent(_current, pass.Cluster.Footprints.BytesOn) is { } swapped)
        {
            return new(swapped);
        }

        // A stripe that is narrower than was asked for is worth writing only to leave a node, or for the other settings.
        var target = Placer.Fit(staying, pass.Layout, _current.Rotation, Summary.Sizes);
        var changesOthers = (target?.Copies, target?.Stagger) != (_current.Copies, _current.Stagger);
        if (target is not null && (Leaving.Count > 0 || changesOthers || pass.Desired.Layout.IsMetBy(target)))
        {
            return new(target);
        }

        if (Leaving.Count == 0 && pass.Sites.Usable.Count < pass.Desired.Layout.MinNodes)
        {
            return new(Obstacle: pass.WaitFor(pass.Sites.Intended.Select(node => node.Name)));
        }

        pass.LacksRoom = true;
        return new(Obstacle: NoRoom());
    }

    private MovePlan PlanRebalance()
    {
        // What each node holds is known only when every object has been seen, and a node that is starting will want its share too.
        if (!pass.Cluster.Settled)
        {
            pass.Requeue(StartRecheck);
            return default;
        }

        if (pass.Sites.Intended.Any(node => !node.Ready && node.Presence != Presence.Lost) || pass.WaitForEnoughNodes() is not null)
        {
            return default;
        }

        var wantsNewStripe = IsWorthRewriting(_current);
        if (wantsNewStripe && pass.Fit(Summary.Sizes) is { } target && !IsWorthRewriting(target))
        {
            return new(target);
        }

        if (new NodeSwaps(pass.Sites.Usable, Summary.Sizes).Even(_current, pass.Cluster.Footprints.BytesOn) is { } evened)
        {
            return new(evened);
        }

        if (wantsNewStripe)
        {
            var held = NoRoom();
            return IsAsked && !IsMakeshift ? new(Obstacle: held) : default;
        }

        if (IsAsked)
        {
            pass.State.ChosenFor = pass.LayoutKeyNow();
        }

        return default;
    }

    private bool IsWorthRewriting(Placement placement)
    {
        var stripe = pass.Layout.StripeFactorOn(pass.Sites.Usable.Count);
        var hasOwnRequest = IsAsked && !IsMakeshift && pass.State.Resource.Annotation(ObjectAnnotations.Rebalance) is not null;

        // At twice the width, the new nodes' share is half of the title anyway.
        var mayWiden = stripe >= 2 * placement.StripeFactor || Summary.Bytes >= LargeTitle * pass.Cluster.Footprints.Bytes || hasOwnRequest;

        // Pods change hosts in every upgrade, so new failure domains alone move data only on request.
        return placement.Copies != pass.Layout.Copies
            || stripe < placement.StripeFactor
            || (stripe > placement.StripeFactor && mayWiden)
            || (IsAsked && !FailureDomains.AreKeptBy(placement, pass.Sites.Usable));
    }

    /// <summary>Names the fullest node, with what the widest stripe would put on it.</summary>
    private Activity NoRoom()
    {
        pass.Requeue(SpaceRecheck);
        var sites = pass.Sites.Usable;
        var stripe = Math.Min(sites.Count, pass.Layout.StripeFactorOn(sites.Count));
        var needs = Placer.Place(sites, pass.Layout with { StripeFactor = stripe }, _current.Rotation).BytesByNode(Summary.Sizes);
        var fullest = sites.Where(site => needs.ContainsKey(site.Name)).MinBy(site => site.FreeBytes - needs[site.Name])!.Name;
        var megabytes = Math.Ceiling(needs[fullest] / BytesPerMegabyte);
        return new(Restripe.Held, $"Restriping needs {megabytes} MB on {fullest}, which has less. {Ingestion.HowToMakeRoom}");
    }
}
