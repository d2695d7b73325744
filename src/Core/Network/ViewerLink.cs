using Rondo.Core.Sharing;

namespace Rondo.Core.Network;

/// <summary>What one interface node has lately done on a link toward viewers, and would like to. Rates are in bytes a second.</summary>
/// <param name="Timed">How many connections the sample's speed comes from.</param>
/// <param name="Pressing">What it has sent or has waiting for short buffers and for quality.</param>
/// <param name="Spare">The same for everything else.</param>
internal readonly record struct LinkUse(
    LinkSample Sample, int Timed, double Sent, double Pressing, double Spare, double Floors, QualityDemand Quality)
{
    /// <summary>What its players need beyond their floors, for their buffers to be safe again soon.</summary>
    public double Refill { get; init; }
}

/// <summary>One interface node's part of a link toward viewers, in bytes a second. What is not limited is infinite.</summary>
/// <param name="Pace">What it may send until the next heartbeat.</param>
/// <param name="Rate">What it may send if no further heartbeat comes.</param>
internal readonly record struct LinkGrant(double Pace, double Rate, double Quality)
{
    public static LinkGrant Unlimited => new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);
}

/// <summary>The manager's view of one link toward viewers, which all interface nodes share.</summary>
internal sealed class ViewerLink(string name, double? remembered)
{
    /// <summary>A site is known to share a link, so fewer of its viewers are evidence enough.</summary>
    private const int UplinkCrowd = 8;
    private const int SiteCrowd = 4;

    /// <summary>What presses varies from one heartbeat to the next, so a node gets this much more than it last had.</summary>
    private const double Leeway = 1.25;

    /// <summary>What is left for work that can wait, however full the link is, so that it ends some day.</summary>
    private const double LeastShare = 0.01;

    private readonly LinkGauge _gauge = new(name == ViewerTopology.Uplink ? UplinkCrowd : SiteCrowd, remembered);
    private readonly OwnerAllowances _quality = new();

    public string Name => name;

    /// <summary>With the headers.</summary>
    public long? Declared { get; set; }

    /// <summary>The bytes a second of media that it carries; null while that is not known.</summary>
    public double? Rate => ViewerTopology.MediaRateOf(Declared) ?? _gauge.Rate;

    /// <inheritdoc cref="LinkGauge.Suspected"/>
    public double? Suspected => Declared is null ? _gauge.Suspected : null;

    /// <summary>By interface node.</summary>
    public Dictionary<string, LinkUse> Uses { get; } = [];

    public double Sent => Uses.Values.Sum(use => use.Sent);

    /// <summary>How much of it the buffers that have run low need; 0 while there is no limit.</summary>
    public double RefillShare => Math.Min(1, Uses.Values.Sum(use => use.Refill) / Rate ?? 0);

    /// <summary>What viewers leave of it; null while there is no limit.</summary>
    public double? Unused => Rate is { } rate ? Math.Max(LeastShare * rate, rate - Sent) : null;

    /// <summary>Call this at each heartbeat.</summary>
    public void Measure(TimeSpan now)
    {
        var uses = Uses.Values;
        if (Declared is null)
        {
            var sample = new LinkSample(
                uses.Sum(use => use.Sample.Carried),
                uses.Sum(use => use.Sample.Waiting),
                MeanOf(one => one.Speed),
                MeanOf(one => one.MedianSpeed),
                uses.Any(use => use.Sample.HasQueue));
            _gauge.Note(sample, now);
        }

        double MeanOf(Func<LinkSample, double> figure) =>
            uses.Sum(use => use.Timed * figure(use.Sample)) / Math.Max(1, uses.Sum(use => use.Timed));
    }

    /// <param name="booked">The bytes a second that floors hold of it.</param>
    /// <param name="owners">How many interface nodes there are.</param>
    public LinkGrant GrantTo(string owner, double booked, int owners, TimeSpan now)
    {
        // A new manager has heard from nobody. If each node had the whole link for a moment, the queue would last while it is full.
        if (!Uses.TryGetValue(owner, out var use))
        {
            var evenPart = Rate / owners ?? double.PositiveInfinity;
            return new(evenPart, evenPart, Quality: Rate is null ? double.PositiveInfinity : 0);
        }

        var quality = Rate is { } rate
            ? _quality.Ask(owner, use.Quality, Math.Max(0, (QualityShares.UsableShare * rate) - booked), now)
            : double.PositiveInfinity;
        var byFloors = (use.Floors + 1) / Math.Max(use.Floors + 1, Uses.Values.Sum(other => other.Floors + 1));
        return new(PartOf(Declared is null ? _gauge.Pace : Rate, use), Rate * byFloors ?? double.PositiveInfinity, quality);
    }

    /// <summary>What presses is served first on all nodes, and the rest goes where it is wanted.</summary>
    private double PartOf(double? whole, LinkUse use)
    {
        if (whole is not { } rate)
        {
            return double.PositiveInfinity;
        }

        var all = Uses.Values;
        var pressing = all.Sum(NeedOf);
        return pressing >= rate
            ? rate * NeedOf(use) / pressing
            : NeedOf(use) + ((rate - pressing) * WishOf(use) / all.Sum(WishOf));

        double NeedOf(LinkUse one) => (Leeway * one.Pressing) + (LeastShare * rate);
        double WishOf(LinkUse one) => one.Spare + ((Leeway - 1) * NeedOf(one));
    }
}
