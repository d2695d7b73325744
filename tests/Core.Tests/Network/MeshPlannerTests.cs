using Rondo.Core.Network;

namespace Rondo.Core.Tests.Network;

public sealed class MeshPlannerTests
{
    [Theory]
    [InlineData(2, 3, 3, 2)]
    [InlineData(3, 3, 5, 2)]
    [InlineData(2, 4, 4, 3)]
    [InlineData(1, 6, 4, 1)]
    public void The_busiest_link_is_as_quiet_as_any_arrangement_makes_it(int rows, int columns, int storage, int interfaces)
    {
        var planned = MeshPlanner.Place(rows, columns, Names("s", storage), Names("i", interfaces), ["a0"]);

        var best = Enumerable.Range(0, (int)Math.Pow(3, rows * columns))
            .Select(code => Enumerable.Range(0, rows * columns)
                .ToLookup(cell => code / (int)Math.Pow(3, cell) % 3, cell => new Cell(cell / columns, cell % columns)))
            .Where(cells => cells[0].Count() == storage && cells[1].Count() == interfaces)
            .Min(cells => Busiest(Names("s", storage).Zip(cells[0]).Concat(Names("i", interfaces).Zip(cells[1])).ToDictionary()));
        Assert.Equal(best, Busiest(planned));
        Assert.Distinct(planned.Values);
    }

    [Fact]
    public void A_large_mesh_has_at_most_half_the_busiest_load_of_filling_it_row_by_row()
    {
        string[] names = [.. Names("s", 24), .. Names("i", 6)];

        var planned = MeshPlanner.Place(6, 6, Names("s", 24), Names("i", 6), ["a0"]);

        var rowByRow = names.Index().ToDictionary(item => item.Item, item => new Cell(item.Index / 6, item.Index % 6));
        Assert.InRange(Busiest(planned) * 2, 0, Busiest(rowByRow));
    }

    private static string[] Names(string role, int count) => [.. Enumerable.Range(0, count).Select(i => $"{role}{i}")];

    private static int Busiest(Dictionary<string, Cell> cells) => cells.Keys.Where(name => name[0] == 's')
        .SelectMany(from => cells.Keys.Where(name => name[0] == 'i').SelectMany(to => new MeshTopology(cells).Route(from, to)))
        .CountBy(link => link).Max(link => link.Value);
}
