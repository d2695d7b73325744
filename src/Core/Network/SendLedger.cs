namespace Rondo.Core.Network;

/// <summary>The links toward viewers, and each viewer's floor on them.</summary>
internal sealed class SendLedger
{
    /// <summary>What a link carries while it looks full may be this far above what it can keep up.</summary>
    private const double SurelyCarried = 0.87;

    private readonly Dictionary<string, ViewerLink> _links = [];
    private readonly Dictionary<ulong, (Traffic Traffic, ulong ScheduleId)> _viewers = [];

    public LinkLedger Ledger { get; } = new(ViewerTopology.Plan([]));

    public IReadOnlyCollection<ViewerLink> Links => _links.Values;

    /// <param name="declared">Every link, with its bandwidth if the spec gives one.</param>
    /// <param name="remembered">What was measured before this manager took charge.</param>
    public void Configure(IReadOnlyDictionary<string, long?> declared, IReadOnlyDictionary<string, long> remembered, TimeSpan now)
    {
        foreach (var gone in _links.Keys.Except(declared.Keys).ToList())
        {
            _links.Remove(gone);
        }

        foreach (var (name, bandwidth) in declared)
        {
            _links.TryAdd(name, new(name, remembered.TryGetValue(name, out var rate) ? rate : null));
            _links[name].Declared = bandwidth;
        }

        FollowRates(now);
    }

    /// <summary>Call this at each heartbeat.</summary>
    public void Measure(TimeSpan now)
    {
        foreach (var link in Links)
        {
            link.Measure(now);
        }

        FollowRates(now);
    }

    /// <param name="uses">By link. Empty for a node that does not answer.</param>
    public void Report(string owner, IReadOnlyDictionary<string, LinkUse> uses)
    {
        foreach (var link in Links)
        {
            link.Uses.Remove(owner);
            if (uses.TryGetValue(link.Name, out var use))
            {
                link.Uses.Add(owner, use);
            }
        }
    }

    /// <summary>The bytes a second that floors hold of each link over the coming seconds.</summary>
    public Dictionary<string, double> Booked(TimeSpan now) =>
        Ledger.Loads(now).ToDictionary(load => load.Link.To, load => load.Share * Ledger.BandwidthOf(load.Link));

    /// <summary>
    /// How much of the links toward a site newcomers may fill. Starts and seeks draw on the buffers of those who play, which no booking
    /// shows. So room is left for those that have run low to grow again.
    /// </summary>
    public double ShareForNewcomers(string site) =>
        1 - ViewerTopology.LinksTo(site).Max(name => _links.GetValueOrDefault(name)?.RefillShare ?? 0);

    /// <summary>Whether a newcomer would not fit on a link toward a site, should that turn out to be as full as it looks.</summary>
    public bool IsInDoubt(string site, TimeSpan now) => ViewerTopology.LinksTo(site).Any(
        name => _links.GetValueOrDefault(name)?.Suspected is { } rate && Booked(now).GetValueOrDefault(name) > SurelyCarried * rate);

    public Traffic? Of(ulong viewer) => _viewers.GetValueOrDefault(viewer).Traffic;

    /// <summary>Books without a test. A viewer whose schedule is the same keeps its booking, which may have been made exact.</summary>
    public void Book(ulong viewer, Traffic traffic, ulong scheduleId, TimeSpan now)
    {
        if (!_viewers.TryGetValue(viewer, out var booked) || booked.ScheduleId != scheduleId)
        {
            Release(viewer, now);
            Ledger.Book(traffic, now);
            _viewers.Add(viewer, (traffic, scheduleId));
        }
    }

    public void Release(ulong viewer, TimeSpan now)
    {
        if (_viewers.Remove(viewer, out var booked))
        {
            Ledger.Release(booked.Traffic, now);
        }
    }

    private void FollowRates(TimeSpan now) => Ledger.Configure(ViewerTopology.Plan(Links.Select(link => (link.Name, link.Rate))), now);
}
