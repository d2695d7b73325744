using Rondo.Protocol;

namespace Rondo.Operator.Scaling;

/// <summary>The nodes with ordinals from <paramref name="Staying"/> up to <paramref name="Running"/> are draining.</summary>
/// <param name="Held">Why they cannot be removed yet, if only the user can change that.</param>
internal sealed record RoleSize(int Staying, int Running, string? Held = null);

/// <summary>Decides how many nodes of a role run. Growing is immediate; a node goes only once nothing depends on it.</summary>
internal static class Sizing
{
    /// <summary>How full the remaining interface nodes may be after they take over the viewers of others.</summary>
    private const double MaxLoadAfterTakeover = 0.95;

    /// <param name="settled">Whether the driver's observations are complete.</param>
    /// <param name="maySurge">Whether the network has room for one node more than is wanted.</param>
    public static RoleSize Plan(RoleState role, int wanted, bool settled, bool maySurge)
    {
        if (role.Role != Role.Storage)
        {
            wanted = WithSpare(role, wanted, maySurge);
        }

        var running = Math.Max(role.Running, wanted);
        while (running > wanted && settled && MayLeave(role, running - 1, wanted))
        {
            running--;
        }

        var crowded = role.Role == Role.Interface && running > wanted && !Fits(role, wanted);
        return new(wanted, running,
            crowded ? $"The viewers do not fit on {wanted} interface nodes, so the others go as theirs finish." : null);
    }

    // An upgrade adds a temporary node when the others could not take over the viewers of the one that restarts.
    // It also proves the new template before the only node of a role is replaced.
    private static int WithSpare(RoleState role, int wanted, bool maySurge)
    {
        if (maySurge && role.Outdated && (wanted == 1 || role.Running > wanted || !Fits(role, wanted - 1)))
        {
            return wanted + 1;
        }

        // While only the extra nodes are ready, they are not drained.
        var noWantedNodeIsReady = !role.Pods.Any(pod => pod is { Ready: true, Terminating: false } && pod.Ordinal < wanted);
        return noWantedNodeIsReady && role.Pods.Any(pod => pod.Ready) ? Math.Max(wanted, role.Running) : wanted;
    }

    private static bool MayLeave(RoleState role, int ordinal, int staying)
    {
        if (role.Nodes.GetValueOrDefault(ordinal) is not { Member.Draining: true } node)
        {
            return false;
        }

        return role.Role switch
        {
            Role.Storage => !node.HoldsData || (node is { IsNeeded: false, Report: null } && role.Vacancies.ContainsKey(ordinal)),
            Role.Interface => node.Report?.Interface?.Streams is null or 0 || (role.AllServe(staying) && Fits(role, staying)),
            _ => true,
        };
    }

    private static bool Fits(RoleState role, int nodes) => role.Load <= nodes * MaxLoadAfterTakeover;
}
