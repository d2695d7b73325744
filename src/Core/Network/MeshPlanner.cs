namespace Rondo.Core.Network;

/// <summary>Puts the roles on a mesh so that the busiest link is quiet when every storage node feeds every interface node.</summary>
internal static class MeshPlanner
{
    private const int Trials = 20_000;

    private enum Seat : byte
    {
        Free,
        Storage,
        Interface,
    }

    /// <summary>The same names give the same cells. Nodes beyond the grid's size, as during a drain, share cells.</summary>
    public static Dictionary<string, Cell> Place(
        int rows, int columns, IReadOnlyList<string> storage, IReadOnlyList<string> interfaces, IReadOnlyList<string> managers)
    {
        var seats = new Seat[rows * columns];
        var interfaceSeats = Math.Min(interfaces.Count, seats.Length);
        Array.Fill(seats, Seat.Interface, 0, interfaceSeats);
        Array.Fill(seats, Seat.Storage, interfaceSeats, Math.Min(storage.Count, seats.Length - interfaceSeats));
        Improve(seats, rows, columns);

        var cells = new Dictionary<string, Cell>();
        foreach (var (names, seat) in new[] { (storage, Seat.Storage), (interfaces, Seat.Interface), (managers, Seat.Free) })
        {
            var places = Enumerable.Range(0, seats.Length).Where(place => seats[place] == seat).DefaultIfEmpty().ToArray();
            foreach (var (index, name) in names.Index())
            {
                var place = places[index % places.Length];
                cells[name] = new(place / columns, place % columns);
            }
        }

        return cells;
    }

    /// <summary>Swaps cells while that does no harm; equal swaps carry the search across plateaus.</summary>
    private static void Improve(Seat[] seats, int rows, int columns)
    {
        var random = new Random(Seed: 1);
        var best = Cost(seats, rows, columns);
        for (var trial = 0; trial < Trials; trial++)
        {
            var (a, b) = (random.Next(seats.Length), random.Next(seats.Length));
            if (seats[a] == seats[b])
            {
                continue;
            }

            (seats[a], seats[b]) = (seats[b], seats[a]);
            var cost = Cost(seats, rows, columns);
            if (cost.CompareTo(best) <= 0)
            {
                best = cost;
            }
            else
            {
                (seats[a], seats[b]) = (seats[b], seats[a]);
            }
        }
    }

    /// <summary>With XY routes a link's load is the senders behind it times the receivers before it, so no route is walked.</summary>
    private static (long Busiest, long Squares) Cost(Seat[] seats, int rows, int columns)
    {
        Span<int> sendersInRow = stackalloc int[rows];
        Span<int> receiversInColumn = stackalloc int[columns];
        int senders = 0, receivers = 0;
        for (var place = 0; place < seats.Length; place++)
        {
            var (sends, receives) = (seats[place] == Seat.Storage ? 1 : 0, seats[place] == Seat.Interface ? 1 : 0);
            sendersInRow[place / columns] += sends;
            receiversInColumn[place % columns] += receives;
            (senders, receivers) = (senders + sends, receivers + receives);
        }

        long busiest = 0, squares = 0;
        for (var row = 0; row < rows; row++)
        {
            for (int column = 0, sendersBefore = 0, receiversBefore = 0; column < columns - 1; column++)
            {
                sendersBefore += seats[(row * columns) + column] == Seat.Storage ? 1 : 0;
                receiversBefore += receiversInColumn[column];
                Count(sendersBefore * (receivers - receiversBefore), (sendersInRow[row] - sendersBefore) * receiversBefore);
            }
        }

        for (var column = 0; column < columns; column++)
        {
            for (int row = 0, sendersBefore = 0, receiversBefore = 0; row < rows - 1; row++)
            {
                sendersBefore += sendersInRow[row];
                receiversBefore += seats[(row * columns) + column] == Seat.Interface ? 1 : 0;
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
