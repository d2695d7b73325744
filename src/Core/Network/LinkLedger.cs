using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Rondo.Core.Sharing;
using Rondo.Core.Streams;
using static Rondo.Core.Network.StreamConnectivityMatrix;

namespace Rondo.Core.Network;

/// <summary>A link that has no room for a stream, and how much later the stream would fit.</summary>
internal sealed record FullLink(LinkUtilization Link, TimeSpan RetryAfter);

/// <summary>
/// Link admission, in two steps. While the links have room for every stream's peak rate, a stream is booked at that rate, which
/// takes the same time for any title. Once a link has not, streams are booked window by window, from the SCM into the LUM. That
/// is exact, but walks every chunk.
/// </summary>
internal sealed class LinkLedger(NetworkPlan network)
{
    /// <summary>How many coming windows a link's load is the mean of.</summary>
    private const int LoadWindows = 10;

    /// <summary>A later start changes the shape of no more than this many of a stream's first windows.</summary>
    private const int HeadWindows = 40;

    /// <summary>The later starts that a refusal tries, in windows. The last is answered when none fits.</summary>
    private static readonly int[] LaterWindows = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];

    private readonly LinkUtilizationMatrix _lum = new(network);
    private readonly HashSet<Traffic> _booked = [];
    private readonly PriorityQueue<Traffic, TimeSpan> _opening = new();
    private readonly Dictionary<LinkUtilization, long> _meanRates = [];
    private readonly Dictionary<string, List<(LinkUtilization Link, long Rate)>> _flatRates = [];

    private readonly ColumnSpace _space = new();

    /// <summary>What the last test worked out. Its stream is booked next as a rule, and the one that it replaces is released.</summary>
    private readonly Dictionary<(Traffic Traffic, long Window), Dictionary<LinkUtilization, Memory<long>>> _columns = [];

    /// <summary>Raised when an exact booking begins, which needs its timeline until it ends.</summary>
    public event Action<PlacedTimeline>? TimelineTaken;

    public event Action<PlacedTimeline>? TimelineReturned;

    /// <summary>How often a stream has been entered. It stands still while nothing changes.</summary>
    public long Bookings { get; private set; }

    public long BandwidthOf(Link link) => _lum.BandwidthOf(link);

    /// <summary>A link that is faster than all the disks behind it can never be full, and is not tested.</summary>
    public void SetDiskBandwidth(string sender, long bytesPerSecond) => _lum.SetDiskBandwidth(sender, bytesPerSecond);

    /// <summary>Streams are entered again only if a route has changed.</summary>
    public void Configure(NetworkPlan changed, TimeSpan now)
    {
        if (_lum.Configure(changed))
        {
            return;
        }

        Traffic[] streams = [.. _booked];
        _booked.Clear();
        _opening.Clear();
        _flatRates.Clear();
        ForgetColumns();
        foreach (var traffic in streams)
        {
            Announce(TimelineReturned, traffic);
            traffic.Schedule = null;
            Book(traffic, now);
        }
    }

    /// <summary>Books what an interface node takes in beside its own streams, in place of what it last said.</summary>
    /// <param name="rates">Bytes a second, by the node that they come from.</param>
    public void SetFlatRates(string entry, IEnumerable<KeyValuePair<string, long>> rates)
    {
        _flatRates.GetValueOrDefault(entry)?.ForEach(booked => booked.Link.PostFlat(-booked.Rate));
        _flatRates[entry] = [.. rates.SelectMany(from => _lum.Route(from.Key, entry).Select(link => (link, from.Value)))];
        _flatRates[entry].ForEach(booked => booked.Link.PostFlat(booked.Rate));
    }

    /// <summary>The quick test. False does not mean that the stream cannot fit, only that <see cref="FindFullLink"/> must decide.</summary>
    /// <param name="share">How much of each link may be filled.</param>
    /// <param name="replaced">Booked traffic that would end, and so counts as free.</param>
    public bool FitsAtFlatRate(Traffic traffic, TimeSpan now, double share, Traffic? replaced = null)
    {
        EndOpenings(now);
        var rate = traffic.RateAt(now);
        foreach (var sender in traffic.Stream.Timeline.Senders)
        {
            foreach (var link in _lum.Route(sender.Node, traffic.Owner))
            {
                var limit = link.Bandwidth * share;
                if (link.MaxSupply > limit && link.TotalRate + rate > limit && link.TotalRate - RateOn(link, replaced) + rate > limit)
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>The exact test, for traffic that has its schedule. Null when every link has room in every window.</summary>
    public FullLink? FindFullLink(Traffic traffic, TimeSpan now, double share, Traffic? replaced = null)
    {
        EndOpenings(now);
        ForgetColumns();
        var freed = replaced?.Links is null ? null : replaced;
        Post(freed, now, sign: -1);
        var schedule = traffic.Schedule!;
        var demand = BytesByLink(traffic, now);
        FullLink? full = null;
        if (FirstFull(demand, skipped: 0, later: 0) is { } link)
        {
            full = new(link, Window * LaterWindows.FirstOrDefault(FitsAfter, LaterWindows[^1]));
        }

        Post(freed, now, sign: 1);
        return full;

        // A start that is held has longer for its first chunks. The rest only moves.
        bool FitsAfter(int windows)
        {
            var held = schedule with { Delay = schedule.Delay + (Window * windows) };
            return FirstFull(FollowRoutes(traffic, held, now, HeadWindows + windows), skipped: 0, later: 0) is null
                && FirstFull(demand, HeadWindows, windows) is null;
        }

        LinkUtilization? FirstFull(Dictionary<LinkUtilization, Memory<long>> bytes, int skipped, int later) => bytes.Keys.FirstOrDefault(
            link => link.MaxSupply > link.Bandwidth * share
                && !link.HasRoom(bytes[link].Span[Math.Min(skipped, bytes[link].Length)..], WindowOf(now) + skipped + later, share));
    }

    /// <summary>Books without a test: window by window if the traffic has its schedule, and otherwise at a flat rate.</summary>
    public void Book(Traffic traffic, TimeSpan now)
    {
        var isNew = _booked.Add(traffic);
        Invariant.Check(isNew, "traffic is booked once");
        Bookings++;
        Announce(TimelineTaken, traffic);
        traffic.Links = LinksOf(traffic);
        traffic.Rate = traffic.RateAt(now);
        Post(traffic, now, sign: 1);
        if (now < traffic.OpeningEnds)
        {
            _opening.Enqueue(traffic, traffic.OpeningEnds);
        }

        EndOpenings(now);
    }

    /// <summary>Turns a flat-rate booking into an exact one, which frees what the stream does not use of its peak rate.</summary>
    public void Refine(Traffic traffic, StreamSchedule schedule, TimeSpan now)
    {
        if (traffic is { Links: not null, Schedule: null })
        {
            Post(traffic, now, sign: -1);
            traffic.Schedule = schedule;
            Announce(TimelineTaken, traffic);
            Post(traffic, now, sign: 1);
        }
    }

    public void Release(Traffic traffic, TimeSpan now)
    {
        var wasBooked = _booked.Remove(traffic);
        Invariant.Check(wasBooked, "only booked traffic is released");
        Post(traffic, now, sign: -1);
        traffic.Links = null;
        Announce(TimelineReturned, traffic);
    }

    /// <summary>For each link that has carried a stream, the reserved share of the coming windows.</summary>
    public IEnumerable<(Link Link, double Share)> Loads(TimeSpan now, int windows = LoadWindows) =>
        _lum.Links.Select(entry => (entry.Link, entry.ShareOver(WindowOf(now), windows)));

    /// <summary>For each interface node behind a link that could fill, the bytes a second that it may read beyond its bookings.</summary>
    /// <param name="wantsMore">Whether an interface node has a use for that. Those that have share each link evenly.</param>
    public Dictionary<string, double> SpareRates(TimeSpan now, Func<string, bool> wantsMore)
    {
        var rates = new Dictionary<string, double>();
        foreach (var link in _lum.Links.Where(link => link.MaxSupply > link.Bandwidth))
        {
            // One node's own reads cross a link in order of deadline. Another node's do not give way, so there the peaks stay free.
            var booked = link.Receivers.Count > 1 ? link.TotalRate : link.Bandwidth * link.ShareOver(WindowOf(now), LoadWindows);
            var spare = Math.Max(0, (link.Bandwidth * QualityShares.UsableShare) - booked);
            var sharers = link.Receivers.Count(wantsMore);
            foreach (var owner in link.Receivers)
            {
                var share = spare / (wantsMore(owner) ? sharers : sharers + 1);
                rates[owner] = Math.Min(share, rates.GetValueOrDefault(owner, share));
            }
        }

        return rates;
    }

    private static void Announce(Action<PlacedTimeline>? listeners, Traffic traffic)
    {
        if (traffic.Schedule is { } schedule)
        {
            listeners?.Invoke(schedule.Placed);
        }
    }

    private static long RateOn(LinkUtilization link, Traffic? traffic) =>
        traffic?.Links is { } links && Array.Exists(links, crossed => crossed.Link == link) ? traffic.Rate : 0;

    private static void PostRates(Traffic traffic, int sign)
    {
        foreach (var (link, meanRate) in traffic.Links!)
        {
            link.PostRate(traffic, meanRate, sign);
        }
    }

    /// <summary>Lowers the rate of the streams that have got past their first chunks.</summary>
    private void EndOpenings(TimeSpan now)
    {
        while (_opening.TryPeek(out var traffic, out var ends) && ends <= now)
        {
            _opening.Dequeue();
            if (traffic.Links is not null)
            {
                PostRates(traffic, sign: -1);
                traffic.Rate = traffic.RateAt(now);
                PostRates(traffic, sign: 1);
            }
        }
    }

    private void Post(Traffic? traffic, TimeSpan now, int sign)
    {
        if (traffic is null)
        {
            return;
        }

        PostRates(traffic, sign);
        if (traffic.Schedule is not null)
        {
            foreach (var (link, bytes) in BytesByLink(traffic, now))
            {
                link.PostWindows(bytes.Span, WindowOf(now), sign);
            }
        }
    }

    private (LinkUtilization, long)[] LinksOf(Traffic traffic)
    {
        _meanRates.Clear();
        foreach (var sender in traffic.Stream.Timeline.Senders)
        {
            foreach (var link in _lum.Route(sender.Node, traffic.Owner))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(_meanRates, link, out _) += (long)(sender.MeanRate * traffic.Multiple);
            }
        }

        return [.. _meanRates.Select(pair => (pair.Key, pair.Value))];
    }

    private Dictionary<LinkUtilization, Memory<long>> BytesByLink(Traffic traffic, TimeSpan now)
    {
        var key = (traffic, WindowOf(now));
        if (!_columns.TryGetValue(key, out var bytes))
        {
            // A test needs two at once: its own stream's and the replaced one's.
            if (_columns.Count == 2)
            {
                ForgetColumns();
            }

            bytes = _columns[key] = FollowRoutes(traffic, traffic.Schedule!, now, int.MaxValue);
        }

        return bytes;
    }

    private void ForgetColumns()
    {
        _columns.Clear();
        _space.Reset();
    }

    /// <summary>Follows the stream's column of the SCM along the routes. Links that carry the same bytes share an array.</summary>
    private Dictionary<LinkUtilization, Memory<long>> FollowRoutes(Traffic traffic, StreamSchedule schedule, TimeSpan now, int windows)
    {
        if (traffic.IsToViewer)
        {
            var sent = ColumnToViewer(schedule, traffic.Zero, now, windows, _space);
            return _lum.Route(traffic.Stream.Timeline.Senders[0].Node, traffic.Owner).ToDictionary(link => link, _ => sent);
        }

        var column = ColumnOf(schedule, traffic.Zero, traffic.Failed, now, windows, _space);
        var sums = new Dictionary<string, Memory<long>>();
        return column.Keys
            .SelectMany(sender => _lum.Route(sender, traffic.Owner), (sender, link) => (Sender: sender, Link: link))
            .GroupBy(crossing => crossing.Link, crossing => crossing.Sender)
            .ToDictionary(senders => senders.Key, senders => SumOf([.. senders]));

        Memory<long> SumOf(string[] senders)
        {
            var key = string.Join(' ', senders);
            if (senders.Length > 1 && !sums.ContainsKey(key))
            {
                var sum = sums[key] = _space.Take(column[senders[0]].Length);
                Array.ForEach(senders, sender => TensorPrimitives.Add<long>(sum.Span, column[sender].Span, sum.Span));
            }

            return senders.Length > 1 ? sums[key] : column[key];
        }
    }
}
