using System.Text.Encodings.Web;
using System.Text.Json;
using Rondo.Api;

namespace Rondo.Cli;

/// <summary>Tables for people and JSON for scripts.</summary>
internal static class Output
{
    private static readonly JsonSerializerOptions Indented = new(ApiJson.Options)
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        DictionaryKeyPolicy = JsonNamingPolicy.CamelCase,
    };

    public static void Json<T>(T value) => Console.WriteLine(JsonSerializer.Serialize(value, Indented));

    /// <summary>
    /// Plain columns as kubectl prints them, one line a row, so that grep and awk work. Empty columns are left out.
    /// </summary>
    public static void Table(string[] heads, IEnumerable<string?[]> rows)
    {
        List<string[]> cells =
            [.. rows.Select(row => row.Select(cell => Terminal.Printable(cell ?? "").Replace('\n', ' ')).ToArray())];
        var shown = Enumerable.Range(0, heads.Length).Where(column => cells.Exists(row => row[column] != "")).ToList();
        cells.Insert(0, [.. heads.Select(head => head.ToUpperInvariant())]);
        var widths = shown.ConvertAll(column => cells.Max(row => row[column].Length));
        foreach (var row in cells)
        {
            Console.WriteLine(string.Join("   ", shown.Select((column, place) => row[column].PadRight(widths[place]))).TrimEnd());
        }
    }
}
