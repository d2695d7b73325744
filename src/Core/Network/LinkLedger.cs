using Rondo.Core.Admission;
using Rondo.Core.Streams;

namespace Rondo.Core.Network;

/// <summary>The links and what each carries in a second.</summary>
internal sealed record NetworkPlan(Topology Topology, long Bandwidth, IReadOnlyDictionary<Link, long> Exceptions)
{
    public long BandwidthOf(Link link) => Exceptions.GetValueOrDefault(link, Bandwidth);
}

/// <summary>A schedule's chunks on their way to one interface node.</summary>
/// <param name="Zero">When the schedule began, on the ledger's clock.</param>
/// <param name="Failed">The storage nodes that were down then, whose chunks come from other copies.</param>
internal sealed record Traffic(StreamSchedule Schedule, TimeSpan Zero, string Owner, IReadOnlySet<string> Failed);

/// <summary>Link admission, from the bytes that each link carries in each scheduling window.</summary>
internal sealed class LinkLedger(NetworkPlan network)
{
    public static readonly TimeSpan Window = TimeSpan.FromSeconds(1);

    private static readonly int[] LaterWindows = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];

    private readonly Dictionary<Link, long[]> _bytes = [];
    private long _firstWindow;

    /// <summary>Books the traffic if every link on its routes has room in every window.</summary>
    /// <param name="share">How much of each link it may fill; infinite to book without a test.</param>
    public Refusal? TryBook(Traffic traffic, TimeSpan now, double share)
    {
        var demand = BytesByLink(traffic, now);
        if (FullLink(demand, now, share, shift: 0) is { } link)
        {
            var shift = LaterWindows.FirstOrDefault(later => FullLink(demand, now, share, later) is null, LaterWindows[^1]);
            return new(Resource.Link, link.ToString(), shift * Window);
        }

        Add(demand, now, sign: 1);
        return null;
    }

    /// <summary>The demand is worked out again rather than kept, since thousands of long streams would not fit in memory.</summary>
    public void Release(Traffic traffic, TimeSpan now) => Add(BytesByLink(traffic, now), now, sign: -1);

    /// <summary>For each link that has carried a stream, the reserved share of the coming windows.</summary>
    public IEnumerable<(Link Link, double Share)> Loads(TimeSpan now, int windows = 10)
    {
        var first = (int)Math.Min(WindowOf(now) - _firstWindow, int.MaxValue);
        return _bytes.Select(pair => (pair.Key, pair.Value.Skip(first).Take(windows).Sum() / Capacity(pair.Key) / windows));
    }

    private static long WindowOf(TimeSpan time) => time.Ticks / Window.Ticks;

    /// <summary>What each storage node sends for the stream in each window from now on.</summary>
    private static Dictionary<string, long[]> BytesBySender(Traffic traffic, TimeSpan now)
    {
        var current = WindowOf(now);
        var windows = (int)Math.Max(0, WindowOf(traffic.Zero + traffic.Schedule.End + StreamSchedule.Opening) - current + 1);
        var senders = new Dictionary<string, long[]>();
        foreach (var (read, _, holders) in traffic.Schedule.Reads(now - traffic.Zero - Window))
        {
            var sender = traffic.Failed.Count == 0 ? holders.FirstOrDefault()
                : holders.FirstOrDefault(node => !traffic.Failed.Contains(node));
            if (sender is null)
            {
                continue;
            }

            if (!senders.TryGetValue(sender, out var bytes))
            {
                senders[sender] = bytes = new long[windows];
            }

            // A chunk flows for as long as it plays, up to its deadline.
            var end = (now - Window + read.Due).Ticks;
            var start = Math.Min(end - 1, Math.Max(traffic.Zero.Ticks, end - read.Plays.Ticks));
            for (var window = Math.Max(current, start / Window.Ticks); window * Window.Ticks < end
                && window - current < windows; window++)
            {
                var overlap = Math.Min(end, (window + 1) * Window.Ticks) - Math.Max(start, window * Window.Ticks);
                bytes[window - current] += read.Bytes * overlap / (end - start);
            }
        }

        return senders;
    }

    private double Capacity(Link link) => network.BandwidthOf(link) * Window.TotalSeconds;

    private Dictionary<Link, long[]> BytesByLink(Traffic traffic, TimeSpan now)
    {
        var links = new Dictionary<Link, long[]>();
        foreach (var (sender, bytes) in BytesBySender(traffic, now))
        {
            foreach (var link in network.Topology.Route(sender, traffic.Owner))
            {
                if (!links.TryGetValue(link, out var sum))
                {
                    links[link] = sum = new long[bytes.Length];
                }

                for (var window = 0; window < bytes.Length; window++)
                {
                    sum[window] += bytes[window];
                }
            }
        }

        return links;
    }

    private Link? FullLink(Dictionary<Link, long[]> demand, TimeSpan now, double share, int shift)
    {
        var offset = WindowOf(now) - _firstWindow + shift;
        foreach (var (link, bytes) in demand)
        {
            var booked = _bytes.GetValueOrDefault(link, []);
            var limit = Capacity(link) * share;
            for (var window = 0; window < bytes.Length; window++)
            {
                if (bytes[window] > 0 && bytes[window] + (offset + window < booked.Length ? booked[offset + window] : 0) > limit)
                {
                    return link;
                }
            }
        }

        return null;
    }

    private void Add(Dictionary<Link, long[]> demand, TimeSpan now, int sign)
    {
        ForgetThePast(WindowOf(now));
        var offset = (int)(WindowOf(now) - _firstWindow);
        foreach (var (link, bytes) in demand)
        {
            var booked = _bytes.GetValueOrDefault(link, []);
            if (booked.Length < offset + bytes.Length)
            {
                Array.Resize(ref booked, offset + bytes.Length + 600);
                _bytes[link] = booked;
            }

            for (var window = 0; window < bytes.Length; window++)
            {
                booked[offset + window] += sign * bytes[window];
            }
        }
    }

    private void ForgetThePast(long current)
    {
        if (current - _firstWindow < 600)
        {
            return;
        }

        foreach (var (link, booked) in _bytes.ToArray())
        {
            _bytes[link] = booked[(int)Math.Min(booked.Length, current - _firstWindow)..];
        }

        _firstWindow = current;
    }
}
