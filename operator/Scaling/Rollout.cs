using Rondo.Operator.Builders;
using Rondo.Protocol;

namespace Rondo.Operator.Scaling;

/// <summary>The pod to replace now, or what an upgrade waits for. With neither, every pod is current.</summary>
internal sealed record RolloutStep((Role Role, int Ordinal)? Replace = null, string? WaitingFor = null);

/// <summary>Replaces outdated pods one at a time, and only when the cluster can spare one.</summary>
internal static class Rollout
{
    /// <summary>Time for leases and connections to return to a restarted node before the next one goes.</summary>
    public static readonly TimeSpan Steady = TimeSpan.FromSeconds(5);

    /// <summary>A pod that has been unready for this long serves nobody, and the new template may be its cure.</summary>
    public static readonly TimeSpan Broken = TimeSpan.FromSeconds(30);

    public static RolloutStep Next(IReadOnlyList<RoleState> roles, bool settled, bool dataWhole, DateTimeOffset now)
    {
        var nodes = roles
            .SelectMany(role =>
                Enumerable.Range(0, role.Running).Reverse().Select(ordinal => (Of: role, Ordinal: ordinal, Pod: role.Pod(ordinal))))
            .ToList();
        if (!roles.Any(role => role.Outdated))
        {
            return new();
        }

        var outdated = nodes.Where(node => node.Pod is { Outdated: true, Terminating: false }).ToList();
        if (outdated.Find(node => !node.Pod!.Ready && now - node.Pod.Since >= Broken) is { Of: not null } broken)
        {
            return new((broken.Of.Role, broken.Ordinal));
        }

        if (nodes.Find(node => !node.Of.Serves(node.Ordinal) || now - node.Pod!.Since < Steady) is { Of: not null } unready)
        {
            return new(WaitingFor: $"{Names.Node(unready.Of.Role, unready.Ordinal)} to be ready");
        }

        return roles.Any(role => role.Pods.Any(pod => pod.Terminating)) ? new(WaitingFor: "a pod to end")
            : !settled ? new(WaitingFor: "every node to report")
            : !dataWhole && outdated[0].Of.Role == Role.Storage ? new(WaitingFor: "every object to have all its copies")
            : new((outdated[0].Of.Role, outdated[0].Ordinal));
    }
}
