using Rondo.Core;
using Rondo.Core.Network;

namespace Rondo.Simulation.World;

/// <summary>Something that takes one job at a time, in order of arrival.</summary>
internal sealed class Pipe
{
    private TimeSpan _freeAt;

    /// <returns>When the job is through.</returns>
    public TimeSpan Pass(TimeSpan now, double seconds)
    {
        _freeAt = TimeSpan.Max(_freeAt, now) + TimeSpan.FromSeconds(seconds);
        return _freeAt;
    }
}

/// <summary>Carries chunks a slice at a time, so that those on one link share it evenly, as connections do.</summary>
internal sealed class Links(VirtualTime time, NetworkPlan plan)
{
    /// <summary>A slice is at least this large, and larger on a route that carries more in <see cref="SliceSeconds"/>.</summary>
    private const int SliceBytes = 128 << 10;
    private const double SliceSeconds = 0.01;

    private readonly Dictionary<Link, Pipe> _pipes = [];
    private readonly Dictionary<(string From, string To), (Pipe Pipe, double Bandwidth)[]> _routes = [];

    public NetworkPlan Plan => plan;

    /// <summary>Ends when all has come, or the receiver has given up.</summary>
    public async Task CarryAsync(string from, string to, int bytes, CancellationToken givenUp = default)
    {
        var route = RouteOf(from, to);
        var slice = route.Length == 0 ? bytes : Math.Max(SliceBytes, route.Min(link => link.Bandwidth) * SliceSeconds);
        for (double left = bytes; left > 0 && !givenUp.IsCancellationRequested; left -= slice)
        {
            // A slice queues on every link at once, and arrives when the last has passed it.
            var arrival = time.Now;
            foreach (var (pipe, bandwidth) in route)
            {
                arrival = TimeSpan.Max(arrival, pipe.Pass(time.Now, Math.Min(left, slice) / bandwidth));
            }

            await time.UntilAsync(arrival);
        }
    }

    private (Pipe Pipe, double Bandwidth)[] RouteOf(string from, string to)
    {
        if (!_routes.TryGetValue((from, to), out var route))
        {
            route = [.. plan.Topology.Route(from, to).Select(link => (PipeOf(link), (double)plan.BandwidthOf(link)))];
            _routes.Add((from, to), route);
        }

        return route;
    }

    private Pipe PipeOf(Link link)
    {
        _pipes.TryAdd(link, new());
        return _pipes[link];
    }
}
