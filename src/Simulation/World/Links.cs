using Rondo.Core.Network;

namespace Rondo.Simulation.World;

/// <summary>Something that takes one job at a time, in order of arrival.</summary>
internal sealed class Pipe
{
    private TimeSpan _freeAt;

    /// <returns>When the job is through.</returns>
    public TimeSpan Pass(TimeSpan now, double seconds) => _freeAt = (_freeAt > now ? _freeAt : now) + TimeSpan.FromSeconds(seconds);
}

/// <summary>Carries chunks. A chunk queues on every link of its route at once, and arrives when the last has passed it.</summary>
internal sealed class Links(NetworkPlan plan)
{
    private readonly Dictionary<Link, Pipe> _pipes = [];
    private readonly Dictionary<(string From, string To), (Pipe Pipe, double Bandwidth)[]> _routes = [];

    public NetworkPlan Plan => plan;

    /// <returns>When the bytes have arrived.</returns>
    public TimeSpan Carry(string from, string to, int bytes, TimeSpan now)
    {
        if (!_routes.TryGetValue((from, to), out var route))
        {
            _routes[(from, to)] = route = [.. plan.Topology.Route(from, to).Select(link => (PipeOf(link), (double)plan.BandwidthOf(link)))];
        }

        var arrival = now;
        foreach (var (pipe, bandwidth) in route)
        {
            var passed = pipe.Pass(now, bytes / bandwidth);
            arrival = passed > arrival ? passed : arrival;
        }

        return arrival;
    }

    private Pipe PipeOf(Link link) => _pipes.TryGetValue(link, out var pipe) ? pipe : _pipes[link] = new();
}
