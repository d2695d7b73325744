using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Operator.Builders;
using Rondo.Protocol;

namespace Rondo.Operator.Scaling;

/// <summary>One role's current state, and the size that was planned for it.</summary>
internal sealed record RoleSizing(RoleState State, ScaleDecision Scale, int Wanted, RoleSize Size)
{
    public Role Role => State.Role;

    /// <summary>The nodes that should serve and do not.</summary>
    public IEnumerable<int> OrdinalsDown =>
        Enumerable.Range(0, Size.Running).Where(ordinal => !State.Serves(ordinal) && !State.IsIdle(ordinal));

    /// <summary>What a storage node's claim should say once this plan is carried out.</summary>
    public Vacancy? VacancyOf(int ordinal)
    {
        var node = State.Nodes.GetValueOrDefault(ordinal);
        Vacancy? recorded = State.Vacancies.TryGetValue(ordinal, out var vacancy) ? vacancy : null;
        if (ordinal < Size.Running)
        {
            return node?.Report is null && State.Pod(ordinal)?.Ready != true && recorded is not null ? Vacancy.Unused : null;
        }

        // A node that has left the map was marked as it left.
        if (node is null)
        {
            return recorded;
        }

        return node.IsEmpty ? Vacancy.Empty : recorded ?? Vacancy.Unused;
    }
}

/// <summary>Sizes the three roles of one cluster from its spec, its autoscalers and what is safe now.</summary>
internal sealed class ClusterSizer(MediaClusterStatus? stored)
{
    private readonly Dictionary<Role, Autoscaler> _autoscalers = new()
    {
        [Role.Storage] = new(stored?.Storage?.Autoscaled),
        [Role.Interface] = new(stored?.Interface?.Autoscaled),
    };

    public static RoleStatus? StatusOf(MediaClusterStatus? status, Role role) =>
        role switch { Role.Storage => status?.Storage, Role.Interface => status?.Interface, _ => status?.Manager };

    /// <summary>Leaves every role as it is, for a paused cluster.</summary>
    public static IReadOnlyList<RoleSizing> Hold(MediaClusterStatus? status, IReadOnlyList<RoleState> roles)
    {
        List<RoleSizing> plans = [];
        foreach (var role in roles)
        {
            var last = StatusOf(status, role.Role);
            var wanted = last?.Desired ?? role.Running;
            var size = new RoleSize(Staying: Math.Min(wanted, role.Running), role.Running);
            plans.Add(new(role, new(last?.Autoscaled), wanted, size));
        }

        return plans;
    }

    public IReadOnlyList<RoleSizing> Plan(
        MediaClusterSpec spec, IReadOnlyList<RoleState> roles, ClusterObservation seen, DateTimeOffset now)
    {
        var counts = roles.ToDictionary(role => role.Role, role => Math.Max(role.Running, Floor(spec, role.Role)));

        // A mesh has one cell for each node, and the roles share the cells. Other networks set no limit.
        var cells = (spec.Network.Rows * spec.Network.Columns) ?? int.MaxValue;
        List<RoleSizing> plans = [];
        foreach (var role in roles)
        {
            var floor = Floor(spec, role.Role);
            var room = cells - counts.Where(other => other.Key != role.Role).Sum(other => other.Value);
            var scale = new ScaleDecision(Replicas: null);
            if (_autoscalers.TryGetValue(role.Role, out var autoscaler))
            {
                scale = autoscaler.Decide(spec.Autoscaling, role, seen, floor, room, now);
            }

            var wanted = scale.Replicas ?? floor;
            var size = Sizing.Plan(role, wanted, seen.Settled, maySurge: wanted < room);
            counts[role.Role] = size.Running;
            plans.Add(new(role, scale, wanted, size));
        }

        return plans;
    }

    private static int Floor(MediaClusterSpec spec, Role role) => role switch
    {
        Role.Storage => spec.Storage.Replicas,
        Role.Interface => spec.Interface.Replicas,
        _ => spec.Manager.Replicas,
    };
}
