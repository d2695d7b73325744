using Rondo.Core.Network;

namespace Rondo.Core.Planning;

/// <summary>The names of a cluster's nodes, role by role.</summary>
internal sealed record RolePlan(IReadOnlyList<string> Storage, IReadOnlyList<string> Interfaces, IReadOnlyList<string> Managers)
{
    public static RolePlan For(int storage, int interfaces, int managers) =>
        new(Names("storage", storage), Names("interface", interfaces), Names("manager", managers));

    public Dictionary<string, Cell> OnMesh(int rows, int columns) =>
        MeshPlanner.Place(rows, columns, Storage, Interfaces, Managers);

    private static string[] Names(string role, int count) => [.. Enumerable.Range(0, count).Select(ordinal => $"{role}-{ordinal}")];
}
