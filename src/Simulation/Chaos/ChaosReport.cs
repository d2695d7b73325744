using Rondo.Simulation.Reports;
using Rondo.Simulation.Setups;

namespace Rondo.Simulation.Chaos;

/// <summary>Runs seeds, and sums up what they met.</summary>
internal static class ChaosReport
{
    private const int MaxFailuresShown = 20;
    private const int SeedsPerProgressLine = 250;

    /// <summary>A single seed also tells its story.</summary>
    /// <param name="progress">Hears how far it is, and of each failure at once, since a long run takes most of an hour.</param>
    public static (Report Report, bool Held) Run(Trial trial, int seeds, Action<string> progress)
    {
        var done = 0;
        ChaosOutcome RunSeed(int seed)
        {
            var outcome = new ChaosRun(seed, trial.Cancel).Run();
            if (outcome.Violation is not null)
            {
                progress($"Seed {seed} failed as {outcome.Violation}: {outcome.Detail.Split('\n')[0]}");
            }

            var count = Interlocked.Increment(ref done);
            if (count % SeedsPerProgressLine == 0)
            {
                progress($"{count} of {seeds} seeds are done.");
            }

            return outcome;
        }

        var alone = seeds == 1 ? new ChaosRun(trial.Seed, trial.Cancel) : null;
        var outcomes = alone is null ? trial.Each(Enumerable.Range(trial.Seed, seeds), RunSeed) : [alone.Run()];
        var failed = Array.FindAll(outcomes, outcome => outcome.Violation is not null);
        var counts = outcomes.SelectMany(outcome => outcome.Counts)
            .AggregateBy(count => count.Key, 0L, (sum, count) => sum + count.Value);
        Table[] tables =
        [
            new("Story", ["Seconds", "Event"],
                [.. (alone?.Story ?? []).Select(line => new object[] { Math.Round(line.At.TotalSeconds, 2), line.What })]),
            new("Chaos", ["Measure", "Value"],
            [
                ["Seeds", seeds],
                ["Seeds that failed", failed.Length],
                .. failed.CountBy(outcome => outcome.Violation!.Value)
                .Select(kind => new object[] { $"Failed as {kind.Key}", kind.Value }),
                .. counts.OrderBy(count => count.Key, StringComparer.Ordinal)
                .Select(count => new object[] { count.Key, count.Value }),
                ["Longest time to settle, s", outcomes.Max(outcome => outcome.Settling.TotalSeconds)],
                ["Simulated events", outcomes.Sum(outcome => outcome.Events)],
            ]),
            new("Failures", ["Seed", "Check", "Detail"],
                [.. failed.Take(MaxFailuresShown)
                    .Select(outcome => new object[] { outcome.Seed, $"{outcome.Violation}", outcome.Detail.Split('\n')[0] })]),
        ];
        string[] notes = alone is null && failed is [var first, ..]
            ? [$"To replay the first: rondo simulate --chaos 1 --seed {first.Seed}"]
            : [];
        return (new("chaos", trial.Seed, tables) { Notes = notes }, failed.Length == 0);
    }
}
