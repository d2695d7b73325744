using System.Globalization;

namespace Rondo.Comparisons;

/// <summary>Results are printed as the rows of Markdown tables, as the manual shows them.</summary>
internal static class Figures
{
    public static void Header(params string[] columns)
    {
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>Runs the two in turn, so that a busy moment of the machine falls on both, and gives their medians.</summary>
    public static async Task<(double Ours, double Theirs)> AlternateAsync(
        int runs, Func<Task<double>> ours, Func<Task<double>> theirs)
    {
        var results = new List<(double Ours, double Theirs)>();
        for (var run = 0; run < runs; run++)
        {
            results.Add((await ours(), await theirs()));
        }

        return (Median(results.Select(pair => pair.Ours)), Median(results.Select(pair => pair.Theirs)));
    }

    public static double Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToArray();
        return sorted[sorted.Length / 2];
    }

    /// <summary>The processor time of these processes so far, with that of the children that they have waited for.</summary>
    public static double ProcessorSeconds(IEnumerable<int> pids) =>
        pids.Sum(pid => Stat(pid)[11..15].Sum(long.Parse)) / 100.0;

    /// <summary>What these processes have had from a device so far, and not from the page cache.</summary>
    public static long BytesRead(IEnumerable<int> pids) => pids
        .SelectMany(pid => File.ReadLines($"/proc/{pid}/io"))
        .Where(line => line.StartsWith("read_bytes:", StringComparison.Ordinal))
        .Sum(line => long.Parse(line.Split(' ')[1]));

    /// <summary>The nodes, and <c>rondo up</c> itself.</summary>
    public static async Task<int[]> ProcessesOfAsync(LocalCluster cluster)
    {
        var nodes = (await cluster.NodesAsync()).ConvertAll(node => (int)node["pid"]!);
        return [.. nodes, ParentOf(nodes[0])];
    }

    public static int ParentOf(int pid) => int.Parse(Stat(pid)[1]);

    /// <param name="field">VmRSS for now, VmHWM for the peak.</param>
    public static double Megabytes(int pid, string field, string file = "status") =>
        File.ReadLines($"/proc/{pid}/{file}").Where(line => line.StartsWith($"{field}:", StringComparison.Ordinal))
            .Sum(line => double.Parse(line[(field.Length + 1)..^2], CultureInfo.InvariantCulture)) * 1024 / 1e6;

    /// <summary>The fields of /proc/PID/stat that follow the name. Times are in hundredths of a second.</summary>
    private static string[] Stat(int pid) => File.ReadAllText($"/proc/{pid}/stat").Split(") ")[^1].Split(' ');
}
