using System.Runtime.CompilerServices;
using Rondo.Core.Streams;

namespace Rondo.Core.Network;

/// <summary>
/// The stream connectivity matrix (SCM) of Jadav and others, section 5.4: what each storage node sends to each interface node
/// in each scheduling window. A stream has one interface node, so it adds one column. That column is worked out when needed,
/// because those of thousands of long streams would not fit in memory.
/// </summary>
internal static class StreamConnectivityMatrix
{
    private const long WindowTicks = TimeSpan.TicksPerSecond;

    public static readonly TimeSpan Window = TimeSpan.FromTicks(WindowTicks);

    /// <summary>A player's buffer evens out its chunks over this long: it may hold half of it in advance, and lose as much.</summary>
    private static readonly TimeSpan PlayerSmoothing = TimeSpan.FromSeconds(16);

    /// <summary>Rounds down. A stream may have begun before the manager's clock did, so times can be negative.</summary>
    public static long WindowOf(TimeSpan time) => (time.Ticks / WindowTicks) - (time.Ticks % WindowTicks < 0 ? 1 : 0);

    /// <summary>The bytes that each storage node sends for the stream, in each window from the current one on.</summary>
    /// <param name="most">How many windows are wanted.</param>
    [MethodImpl(Compiled.AtOnce)]
    public static Dictionary<string, Memory<long>> ColumnOf(
        StreamSchedule schedule, TimeSpan zero, IReadOnlySet<string> failed, TimeSpan now, int most, ColumnSpace space)
    {
        var current = WindowOf(now);
        var windows = (int)Math.Clamp(WindowOf(zero + schedule.End + StreamSchedule.Opening) - current + 1, 0, most);
        var begins = zero.Ticks - (current * WindowTicks);
        var senders = new Dictionary<string, Memory<long>>();
        foreach (var lane in schedule.Lanes)
        {
            var byPart = lane.Parts.Select(part => BytesFrom(FirstLive(part.Holders, failed))).ToArray();
            for (var position = schedule.FirstPosition(lane); position < lane.Count; position++)
            {
                // A chunk flows evenly for as long as it plays, ending at its deadline.
                var end = begins + schedule.Due(lane.Start(position)).Ticks;
                var start = Math.Min(end - 1, Math.Max(begins, end - schedule.InRealTime(lane.Plays(position)).Ticks));
                if (start >= (windows * WindowTicks) + lane.LongestSegment.Ticks)
                {
                    break;
                }

                Spread(lane.Bytes(position), start, end, byPart[lane.PartAt(position)].Span);
            }
        }

        return senders;

        Memory<long> BytesFrom(string? sender) =>
            sender is null ? default : senders.TryGetValue(sender, out var bytes) ? bytes : senders[sender] = space.Take(windows);
    }

    /// <summary>The bytes that are sent to the stream's viewer, in each window from the current one on.</summary>
    /// <param name="most">How many windows are wanted.</param>
    [MethodImpl(Compiled.AtOnce)]
    public static Memory<long> ColumnToViewer(StreamSchedule schedule, TimeSpan zero, TimeSpan now, int most, ColumnSpace space)
    {
        // There is room at both ends for what would flow before the stream's start or after its end.
        var margin = (int)WindowOf(PlayerSmoothing + schedule.Placed.LongestSegment) + 1;
        var first = WindowOf(zero);
        var skipped = WindowOf(now) - first;
        var length = (int)Math.Clamp(WindowOf(zero + schedule.End) - first + 1, 1, Math.Max(0, skipped) + most + (2L * margin));
        var begins = zero + schedule.Delay - (Window * (first - margin));
        var bytes = space.Take(margin + length + margin).Span;
        foreach (var lane in schedule.Lanes)
        {
            for (var position = schedule.FirstPosition(lane); position < lane.Count; position++)
            {
                // A chunk flows around the time that it plays, for a whole number of chunks.
                var plays = Math.Max(Segment.Shortest.Ticks, schedule.InRealTime(lane.Plays(position)).Ticks);
                var spread = plays * (((PlayerSmoothing.Ticks - 1) / plays) + 1);
                var start = (begins + schedule.InRealTime(lane.Start(position) - schedule.From)).Ticks + ((plays - spread) / 2);
                if (start >= bytes.Length * WindowTicks)
                {
                    break;
                }

                Spread(lane.Bytes(position), start, start + spread, bytes);
            }
        }

        // The margins are folded back, so that no byte is lost.
        var column = bytes.Slice(margin, length);
        for (var beyond = 0; beyond < margin; beyond++)
        {
            column[Math.Min(beyond, length - 1)] += bytes[margin - 1 - beyond];
            column[Math.Max(length - 1 - beyond, 0)] += bytes[margin + length + beyond];
        }

        var idle = (int)Math.Max(0, -skipped);
        var left = column[(int)Math.Clamp(skipped, 0, length)..];
        var coming = space.Take(idle + left.Length);
        left.CopyTo(coming.Span[idle..]);
        return coming[..Math.Min(most, coming.Length)];
    }

    /// <summary>Adds bytes that flow evenly between two moments, in ticks from the first window's start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Spread(int bytes, long start, long end, Span<long> windows)
    {
        var perTick = (double)bytes / (end - start);
        var from = Math.Max(0, start);
        for (var window = (int)(from / WindowTicks); from < end && window < windows.Length; window++)
        {
            var to = Math.Min(end, (window + 1) * WindowTicks);
            windows[window] += double.ConvertToIntegerNative<long>(perTick * (to - from));
            from = to;
        }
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
