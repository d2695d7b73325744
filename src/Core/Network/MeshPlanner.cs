namespace Rondo.Core.Network;

/// <summary>Puts the roles on a mesh so that the busiest link is quiet when every storage node feeds every interface node.</summary>
internal static class MeshPlanner
{
    /// <summary>How many random swaps one search tries.</summary>
    private const int Trials = 20_000;

    private enum Occupant : byte
    {
        Free,
        Storage,
        Interface,
    }

    /// <summary>The same names give the same cells. Nodes beyond the grid's size, as during a drain, share cells.</summary>
    public static Dictionary<string, Cell> Place(
        int rows, int columns, IReadOnlyList<string> storage, IReadOnlyList<string> interfaces, IReadOnlyList<string> managers)
    {
        var inOrder = Enumerable.Range(0, rows * columns).ToArray();
        var grid = Fill(inOrder, storage.Count, interfaces.Count);
        Improve(grid, rows, columns);

        // The search can stick where no single swap helps, so it also starts with the interface nodes along the middle row.
        // There each of them receives half of its traffic from above and half from below.
        var middleRow = (rows - 1) / 2;
        var centred = Fill([.. inOrder.OrderBy(place => Math.Abs((place / columns) - middleRow))], storage.Count, interfaces.Count);
        Improve(centred, rows, columns);
        if (Cost(centred, rows, columns).Busiest < Cost(grid, rows, columns).Busiest)
        {
            grid = centred;
        }

        var cells = new Dictionary<string, Cell>();
        Assign(storage, Occupant.Storage);
        Assign(interfaces, Occupant.Interface);
        Assign(managers, Occupant.Free);
        return cells;

        void Assign(IReadOnlyList<string> names, Occupant occupant)
        {
            var places = Enumerable.Range(0, grid.Length).Where(place => grid[place] == occupant).DefaultIfEmpty().ToArray();
            foreach (var (index, name) in names.Index())
            {
                var place = places[index % places.Length];
                cells[name] = new(place / columns, place % columns);
            }
        }
    }

    /// <summary>Gives the first of the places to interface nodes and the next to storage nodes, as far as they go.</summary>
    private static Occupant[] Fill(int[] places, int storage, int interfaces)
    {
        var grid = new Occupant[places.Length];
        for (var i = 0; i < Math.Min(places.Length, interfaces + storage); i++)
        {
            grid[places[i]] = i < interfaces ? Occupant.Interface : Occupant.Storage;
        }

        return grid;
    }

    /// <summary>Keeps each random swap that does not raise the cost. One that leaves it equal may open the way to a better one.</summary>
    private static void Improve(Occupant[] grid, int rows, int columns)
    {
        var random = new Random(Seed: 1);
        var best = Cost(grid, rows, columns);
        for (var trial = 0; trial < Trials; trial++)
        {
            var a = random.Next(grid.Length);
            var b = random.Next(grid.Length);
            if (grid[a] == grid[b])
            {
                continue;
            }

            (grid[a], grid[b]) = (grid[b], grid[a]);
            var cost = Cost(grid, rows, columns);
            if (cost.CompareTo(best) <= 0)
            {
                best = cost;
            }
            else
            {
                (grid[a], grid[b]) = (grid[b], grid[a]);
            }
        }
    }

    /// <summary>
    /// The load of the busiest link, and the sum of the squares of all loads to break ties. With XY routes a link's load is the
    /// senders on one side of it times the receivers on the other, so no route is walked.
    /// </summary>
    private static (long Busiest, long Squares) Cost(Occupant[] grid, int rows, int columns)
    {
        Span<int> sendersInRow = stackalloc int[rows];
        Span<int> receiversInColumn = stackalloc int[columns];
        int senders = 0, receivers = 0;
        for (var place = 0; place < grid.Length; place++)
        {
            var sends = grid[place] == Occupant.Storage ? 1 : 0;
            var receives = grid[place] == Occupant.Interface ? 1 : 0;
            sendersInRow[place / columns] += sends;
            receiversInColumn[place % columns] += receives;
            senders += sends;
            receivers += receives;
        }

        long busiest = 0, squares = 0;
        for (var row = 0; row < rows; row++)
        {
            for (int column = 0, sendersBefore = 0, receiversBefore = 0; column < columns - 1; column++)
            {
                sendersBefore += grid[(row * columns) + column] == Occupant.Storage ? 1 : 0;
                receiversBefore += receiversInColumn[column];
                Count(sendersBefore * (receivers - receiversBefore), (sendersInRow[row] - sendersBefore) * receiversBefore);
            }
        }

        for (var column = 0; column < columns; column++)
        {
            for (int row = 0, sendersBefore = 0, receiversBefore = 0; row < rows - 1; row++)
            {
                sendersBefore += sendersInRow[row];
                receiversBefore += grid[(row * columns) + column] == Occupant.Interface ? 1 : 0;
                Count(sendersBefore * (receiversInColumn[column] - receiversBefore), (senders - sendersBefore) * receiversBefore);
            }
        }

        return (busiest, squares);

        void Count(long forward, long back)
        {
            busiest = Math.Max(busiest, Math.Max(forward, back));
            squares += (forward * forward) + (back * back);
        }
    }
}
