using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Protocol;

namespace Rondo.Operator.Scaling;

/// <param name="Replicas">The count that autoscaling has chosen; null while it has chosen none.</param>
/// <param name="Why">Set when the count has just changed.</param>
/// <param name="Limited">More nodes are needed than are allowed.</param>
internal sealed record ScaleDecision(int? Replicas, string? Why = null, bool Limited = false);

/// <summary>Chooses the size of one tier from what its nodes have reserved, and from the viewers refused for want of it.</summary>
/// <param name="chosen">The choice that an earlier operator left in the status.</param>
internal sealed class Autoscaler(int? chosen)
{
    // One sample a second at most, so the longest window allowed bounds the list.
    private readonly List<(DateTimeOffset At, int Needed)> _samples = [];
    private readonly Dictionary<string, long> _refusals = [];

    /// <param name="floor">The count in the spec.</param>
    /// <param name="room">The most nodes that the network has a place for.</param>
    public ScaleDecision Decide(
        AutoscalingSpec? spec, RoleState role, ClusterObservation seen, int floor, int room, DateTimeOffset now)
    {
        var refused = NewRefusals(role.Role, seen);
        if ((role.Role == Role.Storage ? spec?.Storage : spec?.Interface) is not { } tier)
        {
            _samples.Clear();
            return new(chosen = null);
        }

        var ceiling = Math.Max(floor, Math.Min(tier.MaxReplicas, room));
        var current = Math.Clamp(chosen ?? floor, floor, ceiling);
        var needed = (int)Math.Ceiling((role.Load / tier.TargetUtilization) - 1e-9);

        // Figures mislead while nodes come and go, or while data is on its way to new ones.
        if (!seen.Settled || role.Running != current || !role.AllServe(current) || (role.Role == Role.Storage && !seen.DataWhole))
        {
            _samples.Clear();
            return new(chosen = chosen is null ? null : current, Limited: current == ceiling && needed > ceiling);
        }

        // Refusals while some node is idle come from a hot title or a huge stream, which another node would not help.
        var starved = refused > 0 && role.Nodes.Values.All(node => RoleState.Reserved(node) >= tier.TargetUtilization / 2);
        Record(now, starved ? Math.Max(needed, current + 1) : needed, spec!);
        var wanted = starved ? Math.Max(needed, current + 1)
            : Window(now, spec!.ScaleUpAfter.Value).DefaultIfEmpty(0).Min() is var least && least > current ? least
            : role.Role == Role.Interface ? Math.Min(current, Window(now, spec.ScaleDownAfter.Value).DefaultIfEmpty(current).Max())
            : current;

        var next = Math.Clamp(wanted, floor, Math.Min(ceiling, Math.Max(2 * current, current + 4)));
        chosen = next > floor ? next : null;
        if (next == current)
        {
            return new(chosen, Limited: wanted > ceiling);
        }

        _samples.Clear();
        return new(chosen, $"from {current} to {next} nodes: {role.Load / current * 100:0}% is reserved against a target of "
            + $"{tier.TargetUtilization * 100:0}%{(starved ? $", and {refused} viewers were refused" : "")}");
    }

    private void Record(DateTimeOffset now, int needed, AutoscalingSpec spec)
    {
        if (_samples is [.., var last] && now - last.At < TimeSpan.FromSeconds(1))
        {
            _samples[^1] = (last.At, Math.Max(last.Needed, needed));
            return;
        }

        _samples.Add((now, needed));
        var longest = TimeSpan.Max(spec.ScaleUpAfter.Value, spec.ScaleDownAfter.Value);
        _samples.RemoveRange(0, Math.Max(0, _samples.FindLastIndex(sample => sample.At <= now - longest)));
    }

    /// <summary>What was needed throughout a span; nothing until the samples cover it.</summary>
    private IEnumerable<int> Window(DateTimeOffset now, TimeSpan span) =>
        _samples.FindLastIndex(sample => sample.At <= now - span) is >= 0 and var first
            ? _samples.Skip(first).Select(sample => sample.Needed)
            : [];

    private long NewRefusals(Role role, ClusterObservation seen)
    {
        long fresh = 0;
        foreach (var manager in seen.Nodes.Where(node => node.Report?.Manager is not null))
        {
            var total = manager.Report!.Manager.RefusedByResource.Where(count => TierOf(count.Key) == role)
                .Sum(count => count.Value);

            // A total that fell belongs to a restarted manager.
            var before = _refusals.GetValueOrDefault(manager.Member.Name, total);
            fresh += total >= before ? total - before : total;
            _refusals[manager.Member.Name] = total;
        }

        return fresh;
    }

    private static Role? TierOf(string resource) =>
        !Enum.TryParse<Resource>(resource, ignoreCase: true, out var known) ? null : known switch
        {
            Resource.Disk => Role.Storage,
            Resource.Buffer or Resource.Overhead => Role.Interface,
            _ => null,
        };
}
