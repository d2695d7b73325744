namespace Rondo.Api.Tests.Schema;

/// <summary>The table that both local validation and the API server are tested against.</summary>
internal static class SpecCases
{
    public const string Accepted = "ok";

    public static IEnumerable<(string Verdict, string Manifest)> All() =>
        from line in File.ReadLines(Path.Combine(AppContext.BaseDirectory, "spec-cases.txt"))
        where line is not ("" or ['#', ..])
        let cells = line.Split('|', 4, StringSplitOptions.TrimEntries)
        select (cells[0], $"apiVersion: rondo.media/v1alpha1\nkind: {cells[1]}\nmetadata: {{name: \"{cells[2]}\"}}\n"
            + (cells[3].Length == 0 ? "" : $"spec: {cells[3]}\n"));
}
