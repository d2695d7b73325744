using Rondo.Api.Objects;

namespace Rondo.Cli.Records;

/// <summary>How many of a title's views have seen each stretch of it, and how many stopped there.</summary>
/// <param name="Estimated">How many of the views are from players that report nothing.</param>
/// <param name="StepSeconds">The length of a stretch.</param>
internal sealed record Audience(int Views, int Estimated, int StepSeconds, int[] Watched, int[] Stopped)
{
    /// <summary>The newest so many show the shape as well as all would.</summary>
    private const int MaxViews = 10_000;
    private const int MaxSteps = 100;

    public static Audience Of(IEnumerable<ViewRecord> newestFirst)
    {
        var views = newestFirst.Where(view => view.Parts.Count > 0).Take(MaxViews).ToList();
        var end = views.Select(view => view.Parts[^1][1]).DefaultIfEmpty().Max();
        var step = Math.Max(1, (int)Math.Ceiling(end / MaxSteps));
        var watched = new int[(int)Math.Ceiling(end / step)];
        var stopped = new int[watched.Length];
        int StepAt(double seconds) => Math.Clamp((int)(seconds / step), 0, watched.Length - 1);

        foreach (var view in watched.Length > 0 ? views : [])
        {
            stopped[StepAt(view.PositionSeconds)]++;
            var seen = view.Parts.SelectMany(part => Enumerable.Sequence(StepAt(part[0]), StepAt(Math.Max(part[0], part[1] - 0.1)), 1));
            foreach (var index in seen.Distinct())
            {
                watched[index]++;
            }
        }

        return new(views.Count, views.Count(view => view.Estimated), step, watched, stopped);
    }
}
