namespace Rondo.Api.Tests.Schema;

/// <summary>The table that both local validation and the API server are tested against.</summary>
internal static class SpecCases
{
    public const string Accepted = "ok";

    public static IEnumerable<(string Verdict, string Manifest)> All()
    {
        foreach (var line in File.ReadLines(Path.Combine(AppContext.BaseDirectory, "spec-cases.txt")))
        {
            if (line is "" or ['#', ..])
            {
                continue;
            }

            // A line is: verdict | kind | name | spec.
            var cells = line.Split('|', 4, StringSplitOptions.TrimEntries);
            var header = $"apiVersion: rondo.media/v1alpha1\nkind: {cells[1]}\nmetadata: {{name: \"{cells[2]}\"}}\n";
            var spec = cells[3].Length == 0 ? "" : $"spec: {cells[3]}\n";
            yield return (cells[0], header + spec);
        }
    }
}
