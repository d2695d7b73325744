using Rondo.Core;
using Rondo.Core.Network;
using Rondo.Nodes.Interface.Viewers;

namespace Rondo.Nodes.Interface.Sending;

/// <summary>Reads the counters of the connections behind one link, for as long as each has bytes on their way.</summary>
internal sealed class SocketSampler
{
    /// <summary>A connection is timed if it has carried this much, or has been busy for a fifth of the time.</summary>
    private const int EnoughBytes = 64 << 10;
    private const double EnoughShare = 0.2;

    /// <summary>The kernel counts busy time in ticks of up to this.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(4);

    private readonly Dictionary<ClientConnection, Watched> _watched = [];

    /// <summary>Call this just before a chunk is sent.</summary>
    /// <param name="isEvidence">False for a viewer who is also behind a narrower link. Only its bytes count here.</param>
    public void Watch(ClientConnection connection, bool isEvidence)
    {
        if (_watched.TryGetValue(connection, out var watched))
        {
            watched.WasUsed = true;
        }
        else if (connection.ReadCounts() is { } counts)
        {
            _watched.Add(connection, new(isEvidence) { Counts = counts, WasUsed = true });
        }
    }

    /// <returns>Also how many connections the speed comes from.</returns>
    public (LinkSample Sample, int Timed) Take(TimeSpan elapsed)
    {
        var carried = 0L;
        var speeds = new List<(double Speed, long Bytes)>();
        var busyShares = new Dictionary<object, double>();
        foreach (var (connection, watched) in _watched)
        {
            var before = watched.Counts;
            var counts = connection.ReadCounts();
            watched.Counts = counts ?? before;
            var bytes = watched.Counts.Acknowledged - before.Acknowledged;
            var busy = watched.Counts.BusyBehind(connection) - before.BusyBehind(connection);
            carried += bytes;
            if (watched.IsEvidence && (bytes >= EnoughBytes || busy >= EnoughShare * elapsed))
            {
                // A player's picture and sound have a connection each.
                var viewer = connection.HidesViewer ? connection : connection.First ?? (object)connection;
                busyShares[viewer] = Math.Max(busyShares.GetValueOrDefault(viewer), Math.Min(1, busy / elapsed));
                speeds.Add((bytes / TimeSpan.Max(busy, Tick).TotalSeconds, bytes));
            }

            if (counts is null || (!watched.WasUsed && bytes == 0 && busy == TimeSpan.Zero))
            {
                _watched.Remove(connection);
            }

            watched.WasUsed = false;
        }

        speeds.Sort();
        var median = speeds.ElementAtOrDefault(speeds.Count / 2).Speed;
        return (new(carried / elapsed.TotalSeconds, busyShares.Values.Sum(), QuickestOf(speeds), median, HasQueue: false), speeds.Count);
    }

    /// <summary>The speed that a quarter of the bytes reached.</summary>
    private static double QuickestOf(List<(double Speed, long Bytes)> ascending)
    {
        var slower = 0.75 * ascending.Sum(connection => connection.Bytes);
        foreach (var (speed, bytes) in ascending)
        {
            slower -= bytes;
            if (slower <= 0)
            {
                return speed;
            }
        }

        return 0;
    }

    private sealed class Watched(bool isEvidence)
    {
        public bool IsEvidence => isEvidence;

        public SocketCounts Counts { get; set; }

        public bool WasUsed { get; set; }
    }
}
