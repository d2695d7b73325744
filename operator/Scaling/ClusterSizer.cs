using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Protocol;

namespace Rondo.Operator.Scaling;

/// <summary>One role: how it stands, and the size that it gets.</summary>
internal sealed record RoleSizing(RoleState State, ScaleDecision Scale, int Wanted, RoleSize Size)
{
    public Role Role => State.Role;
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
    public static IReadOnlyList<RoleSizing> Hold(MediaClusterStatus? status, IReadOnlyList<RoleState> roles) =>
    [
        .. from role in roles
           let last = StatusOf(status, role.Role)
           let wanted = last?.Desired ?? role.Running
           select new RoleSizing(role, new(last?.Autoscaled), wanted, new(Math.Min(wanted, role.Running), role.Running)),
    ];

    public IReadOnlyList<RoleSizing> Plan(
        MediaClusterSpec spec, IReadOnlyList<RoleState> roles, ClusterObservation seen, DateTimeOffset now)
    {
        var counts = roles.ToDictionary(role => role.Role, role => Math.Max(role.Running, Floor(spec, role.Role)));
        var places = spec.Network.Rows * spec.Network.Columns ?? int.MaxValue;
        return [.. roles.Select(role =>
        {
            var floor = Floor(spec, role.Role);
            var room = places - counts.Where(other => other.Key != role.Role).Sum(other => other.Value);
            var scale = _autoscalers.GetValueOrDefault(role.Role)?.Decide(spec.Autoscaling, role, seen, floor, room, now)
                ?? new(null);
            var wanted = scale.Replicas ?? floor;
            var size = Sizing.Plan(role, wanted, seen.Settled, maySurge: wanted < room);
            counts[role.Role] = size.Running;
            return new RoleSizing(role, scale, wanted, size);
        })];
    }

    private static int Floor(MediaClusterSpec spec, Role role) => role switch
    {
        Role.Storage => spec.Storage.Replicas,
        Role.Interface => spec.Interface.Replicas,
        _ => spec.Manager.Replicas,
    };
}
