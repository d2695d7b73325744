using Rondo.Core.Layout;
using Rondo.Simulation.Reports;

namespace Rondo.Simulation.Setups;

/// <summary>Buddhikot and Parulkar: which skip distances load every node evenly.</summary>
internal static class Buddhikot
{
    public static Table SafeSpeeds() => new(
        "Safe speeds up to 32",
        ["Nodes", "Stagger", "Safe speeds"],
        [
            .. new StaggeredLayout[] { new(6, 0), new(6, 1), new(8, 0), new(8, 1), new(8, 2), new(8, 3) }
                .Select(layout => new object[] { layout.Nodes, layout.Stagger, string.Join(' ', layout.SafeSpeeds()) }),
        ]);

    /// <summary>Counts the fetches instead of asking whether the speed is safe, so the two tables check each other.</summary>
    public static Table Imbalance()
    {
        const int Nodes = 8;
        return new(
            "Most fetches from one of 8 nodes in a cycle of 8; 1 is even",
            ["Speed", "Stagger 0", "Stagger 1"],
            [.. Enumerable.Range(1, Nodes)
                .Select(speed => new object[] { speed, Busiest(new(Nodes, 0), speed), Busiest(new(Nodes, 1), speed) })],
            new("Fetches from the busiest node", 1, 2));

        static int Busiest(StaggeredLayout layout, int speed) => Enumerable.Range(0, Nodes * Nodes).Chunk(Nodes)
            .Max(cycle => cycle.CountBy(fetch => layout.NodeOf(fetch * speed)).Max(node => node.Value));
    }
}
