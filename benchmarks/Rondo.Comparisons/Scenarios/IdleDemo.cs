using System.Diagnostics;
using System.Globalization;

namespace Rondo.Comparisons.Scenarios;

/// <summary>
/// The memory of all the processes of <c>make demo</c>, once its titles are complete and nobody watches. Each shared page counts once.
/// Other .NET programs on the machine take over a part of the runtime's files, and so lower the figure.
/// </summary>
internal static class IdleDemo
{
    private const int Titles = 3;

    private static readonly string[] Fields = ["Pss", "Pss_Anon", "Pss_Shmem", "Pss_File"];

    public static async Task RunAsync()
    {
        var data = Directory.CreateTempSubdirectory("rondo-demo-");
        using var demo = Process.Start(new ProcessStartInfo(Path.Combine(Checkout.Folder, "scripts", "demo"))
        {
            RedirectStandardOutput = true,
            Environment = { ["DATA"] = data.FullName, ["PORT"] = $"{Random.Shared.Next(10_000, 16_000) * 2}" },
        })!;
        try
        {
            for (var complete = 0; complete < Titles;)
            {
                var line = await demo.StandardOutput.ReadLineAsync() ?? throw new InvalidOperationException("The demo has ended.");
                complete += line.Contains("has every rendition", StringComparison.Ordinal) ? 1 : 0;
            }

            // The runtime keeps loaded types and compiled code in shared memory, so that no page is both writable and executable.
            Figures.Header("Idle for", "Processes", "In all", "Heaps and stacks", "Types and code", "Files");
            for (var minutes = 1; minutes <= 5; minutes++)
            {
                await Task.Delay(TimeSpan.FromMinutes(1));
                var pids = WithChildren(demo.Id);
                var sums = Fields.Select(field => pids.Sum(pid => Figures.Megabytes(pid, field, "smaps_rollup")));
                Figures.Row([$"{minutes} min", pids.Count, .. sums.Select(sum => $"{sum:0} MB")]);
            }
        }
        finally
        {
            await Programs.RunAsync("sh", "-c", $"kill {demo.Id}");
            await demo.WaitForExitAsync();
            data.Delete(recursive: true);
        }
    }

    private static List<int> WithChildren(int parent) =>
    [
        parent,
        .. Directory.GetDirectories($"/proc/{parent}/task")
            .SelectMany(thread => File.ReadAllText($"{thread}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Select(child => int.Parse(child, CultureInfo.InvariantCulture)),
    ];
}
