using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Rondo.Simulation.Reports;

/// <summary>Which columns of a table to draw against its first. They are bars when the first column holds words.</summary>
internal sealed record Chart(string Measure, params int[] Columns)
{
    public bool Logarithmic { get; init; }
}

/// <summary>Each cell is a word, a whole number or a fraction.</summary>
internal sealed record Table(string Title, string[] Columns, IReadOnlyList<object[]> Rows, Chart? Chart = null)
{
    /// <summary>Too long for a terminal, and so only in the JSON and the plot.</summary>
    public bool IsSeries { get; init; }

    public double[] Column(string name) => [.. Rows.Select(row => Convert.ToDouble(row[Array.IndexOf(Columns, name)], null))];
}

/// <summary>What one command found.</summary>
internal sealed partial record Report(string Name, int Seed, params Table[] Tables)
{
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Each row is an object, whose keys are the columns' headings in camel case.</summary>
    public string ToJson() => JsonSerializer.Serialize(new
    {
        name = Name,
        seed = Seed,
        notes = Notes,
        tables = Tables.Select(table => new
        {
            title = table.Title,
            rows = table.Rows.Select(row => new JsonObject(
                table.Columns.Zip(row, (column, cell) => KeyValuePair.Create(KeyOf(column), JsonSerializer.SerializeToNode(cell))))),
        }),
    });

    private static string KeyOf(string heading) => string.Concat(Words().Matches(heading.Replace("%", " percent").ToLowerInvariant())
        .Select((word, place) => place == 0 ? word.Value : char.ToUpperInvariant(word.Value[0]) + word.Value[1..]));

    [GeneratedRegex("[a-z0-9]+")]
    private static partial Regex Words();
}
