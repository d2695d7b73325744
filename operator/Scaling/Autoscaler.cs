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

/// <summary>Chooses the number of nodes of one role, from what they have reserved and stored, and whom they had to refuse.</summary>
/// <param name="chosen">The choice that an earlier operator left in the status.</param>
internal sealed class Autoscaler(int? chosen)
{
    /// <summary>Keeps a load that is exactly on target from being rounded up to another node.</summary>
    private const double RoundingTolerance = 1e-9;

    /// <summary>A node counts as idle while it has reserved less than this fraction of the target utilization.</summary>
    private const double IdleFraction = 0.5;

    /// <summary>Storage grows when its nodes are this full on average, which is before the alert and leaves room for moves.</summary>
    private const double TargetFill = 0.8;

    // One step may double the count or add four nodes, whichever is more, as Kubernetes' HorizontalPodAutoscaler does.
    private const int MaxGrowthFactor = 2;
    private const int MaxGrowthNodes = 4;

    private static readonly TimeSpan SampleInterval = TimeSpan.FromSeconds(1);

    // There is at most one sample for each interval, so the longest window allowed bounds the list.
    private readonly List<(DateTimeOffset At, int Needed)> _samples = [];

    // The total of refusals that each manager last reported.
    private readonly Dictionary<string, long> _refusals = [];

    /// <param name="floor">The count in the spec.</param>
    /// <param name="room">The most nodes of this role that fit in the network.</param>
    public ScaleDecision Decide(
        AutoscalingSpec? spec, RoleState role, ClusterObservation seen, int floor, int room, DateTimeOffset now)
    {
        var refused = NewRefusals(role.Role, seen);
        var tier = role.Role == Role.Storage ? spec?.Storage : spec?.Interface;
        if (spec is null || tier is null)
        {
            _samples.Clear();
            chosen = null;
            return new(Replicas: null);
        }

        var ceiling = Math.Max(floor, Math.Min(tier.MaxReplicas, room));
        var current = Math.Clamp(chosen ?? floor, floor, ceiling);
        var inWholeNodes = Math.Max(role.Load / tier.TargetUtilization, role.Fill / TargetFill);
        var needed = role.Unused + (int)Math.Ceiling(inWholeNodes - RoundingTolerance);
        var lacksRoom = role.Role == Role.Storage && seen.ObjectsWithoutRoom > 0;
        if (!LoadIsReliable(role, seen, current))
        {
            _samples.Clear();
            if (chosen is not null)
            {
                chosen = current;
            }

            return new(chosen, Limited: current == ceiling && needed > ceiling);
        }

        // Refusals while some node is idle come from a hot title or a huge stream, which another node would not help.
        var starved = refused > 0 && role.Nodes.Values.All(node => RoleState.Reserved(node) >= tier.TargetUtilization * IdleFraction);
        if (starved || (lacksRoom && role.Fill >= current * TargetFill * IdleFraction))
        {
            needed = Math.Max(needed, current + 1);
        }

        Record(now, needed, spec);
        var wanted = starved ? needed : SustainedNeed(spec, role.Role, current, now);
        var maxAfterStep = Math.Max(MaxGrowthFactor * current, current + MaxGrowthNodes);
        var next = Math.Clamp(wanted, floor, Math.Min(ceiling, maxAfterStep));
        chosen = next > floor ? next : null;
        if (next == current)
        {
            return new(chosen, Limited: wanted > ceiling);
        }

        _samples.Clear();
        var refusalNote = starved ? $", and {refused} viewers were refused" : "";
        var spaceNote = role.Role == Role.Storage ? $"; {role.Fill / current * 100:0}% of the space is taken" : "";
        return new(chosen, $"from {current} to {next} nodes: {role.Load / current * 100:0}% is reserved against a target of "
            + $"{tier.TargetUtilization * 100:0}%{refusalNote}{spaceNote}");
    }

    /// <summary>The load figures mislead while nodes start or stop, and while data is on its way to new storage nodes.</summary>
    private static bool LoadIsReliable(RoleState role, ClusterObservation seen, int running) =>
        seen.Settled
        && role.Running == running
        && role.AllServe(running)
        && (role.Role != Role.Storage || seen.DataWhole || seen.ObjectsWithoutRoom > 0);

    /// <summary>The count that the load has called for throughout the scale-up window, or throughout the scale-down window.</summary>
    private int SustainedNeed(AutoscalingSpec spec, Role role, int current, DateTimeOffset now)
    {
        var lowest = Window(now, spec.ScaleUpAfter.Value).DefaultIfEmpty(0).Min();
        if (lowest > current)
        {
            return lowest;
        }

        // Only interface nodes are scaled down. Removing a storage node would move data.
        if (role != Role.Interface)
        {
            return current;
        }

        var highest = Window(now, spec.ScaleDownAfter.Value).DefaultIfEmpty(current).Max();
        return Math.Min(current, highest);
    }

    private void Record(DateTimeOffset now, int needed, AutoscalingSpec spec)
    {
        if (_samples is [.., var last] && now - last.At < SampleInterval)
        {
            _samples[^1] = (last.At, Math.Max(last.Needed, needed));
            return;
        }

        _samples.Add((now, needed));
        var longest = TimeSpan.Max(spec.ScaleUpAfter.Value, spec.ScaleDownAfter.Value);
        _samples.RemoveRange(0, Math.Max(0, WindowStart(now, longest)));
    }

    /// <summary>The counts that were needed during the last span; empty until the samples cover all of it.</summary>
    private IEnumerable<int> Window(DateTimeOffset now, TimeSpan span)
    {
        var first = WindowStart(now, span);
        return first >= 0 ? _samples.Skip(first).Select(sample => sample.Needed) : [];
    }

    /// <summary>The index of the newest sample that is at least a span old; -1 if there is none.</summary>
    private int WindowStart(DateTimeOffset now, TimeSpan span) => _samples.FindLastIndex(sample => sample.At <= now - span);

    /// <summary>How many viewers were refused since the last call for lack of a resource that this role provides.</summary>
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

    private static Role? TierOf(string resource)
    {
        if (!Enum.TryParse<Resource>(resource, ignoreCase: true, out var known))
        {
            return null;
        }

        return known switch
        {
            Resource.Disk => Role.Storage,
            Resource.Buffer or Resource.Overhead => Role.Interface,

            // It may be a storage node's, but interface nodes are added only if all of them are busy too.
            Resource.Processor => Role.Interface,
            _ => null,
        };
    }
}
