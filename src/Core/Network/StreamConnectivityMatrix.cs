using Rondo.Core.Streams;

namespace Rondo.Core.Network;

/// <summary>
/// The stream connectivity matrix (SCM) of Jadav and others, section 5.4: what each storage node sends to each interface node
/// in each scheduling window. A stream has one interface node, so it adds one column. That column is worked out when needed,
/// because those of thousands of long streams would not fit in memory.
/// </summary>
internal static class StreamConnectivityMatrix
{
    public static readonly TimeSpan Window = TimeSpan.FromSeconds(1);

    /// <summary>A player's buffer evens out its chunks over this long: it may hold half of it in advance, and lose as much.</summary>
    private static readonly TimeSpan PlayerSmoothing = TimeSpan.FromSeconds(16);

    /// <summary>No chunk flows to a player for longer than this after it was due to be read.</summary>
    private static readonly TimeSpan LongestFlow = TimeSpan.FromSeconds(30);

    /// <summary>Rounds down. A stream may have begun before the manager's clock did, so times can be negative.</summary>
    public static long WindowOf(TimeSpan time) => (time.Ticks / Window.Ticks) - (time.Ticks % Window.Ticks < 0 ? 1 : 0);

    /// <summary>The bytes that each storage node sends for the stream, in each window from the current one on.</summary>
    public static Dictionary<string, long[]> ColumnOf(StreamSchedule schedule, TimeSpan zero, IReadOnlySet<string> failed, TimeSpan now)
    {
        var current = WindowOf(now);
        var windows = (int)Math.Max(0, WindowOf(zero + schedule.End + StreamSchedule.Opening) - current + 1);
        var senders = new Dictionary<string, long[]>();
        var origin = now - Window;
        foreach (var (read, _, holders) in schedule.Reads(origin - zero))
        {
            if (FirstLive(holders, failed) is not { } sender)
            {
                continue;
            }

            if (!senders.TryGetValue(sender, out var bytes))
            {
                bytes = new long[windows];
                senders.Add(sender, bytes);
            }

            // A chunk flows evenly for as long as it plays, ending at its deadline.
            var end = (origin + read.Due).Ticks;
            var start = Math.Min(end - 1, Math.Max(zero.Ticks, end - read.Plays.Ticks));
            var last = Math.Min(WindowOf(TimeSpan.FromTicks(end - 1)), current + windows - 1);
            for (var window = Math.Max(current, start / Window.Ticks); window <= last; window++)
            {
                var overlap = Math.Min(end, (window + 1) * Window.Ticks) - Math.Max(start, window * Window.Ticks);
                bytes[window - current] += read.Bytes * overlap / (end - start);
            }
        }

        return senders;
    }

    /// <summary>The bytes that are sent to the stream's viewer, in each window from the current one on.</summary>
    public static long[] ColumnToViewer(StreamSchedule schedule, TimeSpan zero, TimeSpan now)
    {
        var current = WindowOf(now);
        var first = WindowOf(zero);
        var last = WindowOf(zero + schedule.End);
        var bytes = new long[Math.Max(0, last - current + 1)];
        foreach (var (read, start, _) in schedule.Reads(now - LongestFlow - zero))
        {
            // A chunk flows around the time that it plays, for a whole number of chunks.
            var spread = read.Plays * Math.Ceiling(PlayerSmoothing / TimeSpan.Max(read.Plays, Segment.Shortest));
            var from = zero + schedule.Delay + ((start - schedule.From) / schedule.Rate) + ((read.Plays - spread) / 2);
            for (var window = WindowOf(from); window <= WindowOf(from + spread) && spread > TimeSpan.Zero; window++)
            {
                // What would flow before the stream's start or after its end is folded back, so that no byte is lost.
                var folded = Math.Clamp(Math.Min(Math.Max(window, (2 * first) - 1 - window), (2 * last) + 1 - window), first, last);
                var overlap = TimeSpan.Min(from + spread, Window * (window + 1)) - TimeSpan.Max(from, Window * window);
                if (folded >= current)
                {
                    bytes[folded - current] += (long)(read.Bytes * (overlap / spread));
                }
            }
        }

        return bytes;
    }

    private static string? FirstLive(string[] holders, IReadOnlySet<string> failed)
    {
        foreach (var holder in holders)
        {
            if (!failed.Contains(holder))
            {
                return holder;
            }
        }

        return null;
    }
}
