using Rondo.Core.Network;

namespace Rondo.Simulation.World;

/// <summary>Something that takes one job at a time, in order of arrival.</summary>
internal sealed class Pipe
{
    private TimeSpan _freeAt;

    /// <returns>When the job is through.</returns>
    public TimeSpan Pass(TimeSpan now, double seconds) => _freeAt = (_freeAt > now ? _freeAt : now) + TimeSpan.FromSeconds(seconds);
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

    /// <returns>False when the receiver gave up before all had come.</returns>
    public async Task<bool> CarryAsync(string from, string to, int bytes, TimeSpan giveUpAt)
    {
        if (!_routes.TryGetValue((from, to), out var route))
        {
            _routes[(from, to)] = route =
                [.. plan.Topology.Route(from, to).Select(link => (PipeOf(link), (double)plan.BandwidthOf(link)))];
        }

        var slice = route.Length == 0 ? bytes : Math.Max(SliceBytes, route.Min(link => link.Bandwidth) * SliceSeconds);
        for (double left = bytes; left > 0; left -= slice)
        {
            if (time.Now >= giveUpAt)
            {
                return false;
            }

            // A slice queues on every link at once, and arrives when the last has passed it.
            var arrival = time.Now;
            foreach (var (pipe, bandwidth) in route)
            {
                var passed = pipe.Pass(time.Now, Math.Min(left, slice) / bandwidth);
                arrival = passed > arrival ? passed : arrival;
            }

            await time.UntilAsync(arrival);
        }

        return true;
    }

    private Pipe PipeOf(Link link) => _pipes.TryGetValue(link, out var pipe) ? pipe : _pipes[link] = new();
}
