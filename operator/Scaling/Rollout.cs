using Rondo.Operator.Builders;
using Rondo.Protocol;

namespace Rondo.Operator.Scaling;

/// <summary>The pod to replace now, or what an upgrade waits for. With neither, every pod is current.</summary>
internal sealed record RolloutStep((Role Role, int Ordinal)? Replace = null, string? WaitingFor = null)
{
    /// <summary>Set when every outdated pod is to be replaced now.</summary>
    public bool AllTogether { get; init; }
}

/// <summary>Replaces outdated pods one at a time, and only when the cluster can spare one.</summary>
internal static class Rollout
{
    /// <summary>How long every pod must have been ready before the next is replaced, so that leases and connections can return.</summary>
    public static readonly TimeSpan MinReadyTime = TimeSpan.FromSeconds(5);

    /// <summary>An outdated pod that is unready for this long is replaced at once: it serves nobody, and may need the change.</summary>
    public static readonly TimeSpan MaxUnreadyTime = TimeSpan.FromSeconds(30);

    public static RolloutStep Next(IReadOnlyList<RoleState> roles, bool settled, bool dataWhole, DateTimeOffset now)
    {
        if (!roles.Any(role => role.Outdated))
        {
            return new();
        }

        var nodes = InUpgradeOrder(roles);
        var outdated = nodes.FindAll(node => node.Pod is { Outdated: true, Terminating: false });
        if (settled && StepPastStrangers(nodes, outdated) is { } step)
        {
            return step;
        }

        var broken = outdated.Find(node => !node.Pod!.Ready && now - node.Pod.Since >= MaxUnreadyTime);
        if (broken is not null)
        {
            return new(Replace: (broken.Role, broken.Ordinal));
        }

        // A node that is merely lost is waited for too: it may be the new template that it was lost to.
        var unready = nodes.Find(node => !node.IsIdle && (!node.Serves || now - node.Pod!.Since < MinReadyTime));
        if (unready is not null)
        {
            return new(WaitingFor: $"{Names.Node(unready.Role, unready.Ordinal)} to be ready");
        }

        if (outdated.Count == 0 || roles.Any(IsShrinking))
        {
            return new(WaitingFor: "a pod to end");
        }

        if (!settled)
        {
            return new(WaitingFor: "every node to report");
        }

        var next = outdated[0];
        if (next.Role == Role.Storage && !dataWhole)
        {
            return new(WaitingFor: "every object to have all its copies");
        }

        return new(Replace: (next.Role, next.Ordinal));
    }

    /// <summary>
    /// Null unless the outdated pods run, but all speak another protocol, or one that cannot even be asked. They are replaced together,
    /// once one new pod has shown that its image works and that it can be reached.
    /// </summary>
    private static RolloutStep? StepPastStrangers(List<RolloutNode> nodes, List<RolloutNode> outdated)
    {
        var current = nodes.FindAll(node => node.Pod is not { Outdated: true, Terminating: false });
        var protocol = current.Find(node => node.Pod?.Outdated == false && node.Serves)?.Report!.Protocol;
        var areStrangers = outdated.Exists(node => node.Pod!.Ready)
            && outdated.TrueForAll(node => node.Report is null || (protocol is not null && node.Report.Protocol != protocol));
        if (!areStrangers)
        {
            return null;
        }

        if (protocol is not null)
        {
            return new(WaitingFor: "all pods to restart, since this release cannot run beside the last") { AllTogether = true };
        }

        // Viewers who are playing need no manager.
        return current.Count == 0 && outdated.Find(node => node.Role == Role.Manager) is { } manager
            ? new(Replace: (manager.Role, manager.Ordinal))
            : null;
    }

    private static bool IsShrinking(RoleState role) => role.Pods.Any(pod => pod.Terminating && pod.Ordinal >= role.Running);

    /// <summary>Role by role, and within a role from the highest ordinal down, as a StatefulSet would.</summary>
    private static List<RolloutNode> InUpgradeOrder(IReadOnlyList<RoleState> roles)
    {
        List<RolloutNode> nodes = [];
        foreach (var role in roles)
        {
            for (var ordinal = role.Running - 1; ordinal >= 0; ordinal--)
            {
                nodes.Add(new(role.Role, ordinal, role.Pod(ordinal), role.Serves(ordinal), role.IsIdle(ordinal))
                {
                    Report = role.Nodes.GetValueOrDefault(ordinal)?.Report,
                });
            }
        }

        return nodes;
    }

    private sealed record RolloutNode(Role Role, int Ordinal, PodState? Pod, bool Serves, bool IsIdle)
    {
        public NodeReport? Report { get; init; }
    }
}
