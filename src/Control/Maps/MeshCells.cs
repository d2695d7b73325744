using Rondo.Api.Clusters;
using Rondo.Core.Network;
using Rondo.Core.Planning;
using Rondo.Protocol;

namespace Rondo.Control.Maps;

/// <summary>Gives members their cells on a mesh. The search is slow, so it runs only when the members or the grid change.</summary>
internal sealed class MeshCells
{
    private (int Rows, int Columns, string Names) _searched;
    private Dictionary<string, Cell> _cells = [];

    /// <summary>Returns copies of the members, with their rows and columns set if the network is a mesh.</summary>
    public List<Member> Assign(IReadOnlyList<Member> members, NetworkSpec network)
    {
        var placed = members.Select(member => member.Clone()).ToList();
        if (network is not { Topology: NetworkTopology.Mesh, Rows: { } rows, Columns: { } columns })
        {
            return placed;
        }

        var key = (rows, columns, string.Join(' ', members.Select(member => member.Name)));
        if (key != _searched)
        {
            _cells = new RolePlan(Names(Role.Storage), Names(Role.Interface), Names(Role.Manager)).OnMesh(rows, columns);
            _searched = key;
        }

        foreach (var member in placed)
        {
            var cell = _cells[member.Name];
            member.Row = cell.Row;
            member.Column = cell.Column;
        }

        return placed;

        List<string> Names(Role role) => [.. members.Where(member => member.Role == role).Select(member => member.Name)];
    }
}
