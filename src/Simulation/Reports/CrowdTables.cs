using Rondo.Core.Admission.Managing;
using Rondo.Simulation.Viewers;

namespace Rondo.Simulation.Reports;

/// <summary>How one crowd fared.</summary>
internal static class CrowdTables
{
    private const int MaxPoints = 500;

    public static Table Summary(Crowd crowd, double diskBound) => new(
        "Viewers",
        ["Measure", "Value"],
        [
            ["The disks could feed at once", (int)diskBound],
            ["Came", crowd.Players.Count + crowd.Refusals.Values.Sum()],
            ["Admitted", crowd.Players.Count],
            ["Admitted into a gang", crowd.Admissions.GetValueOrDefault(Admitted.Ganged)],
            ["Admitted from a cache", crowd.Admissions.GetValueOrDefault(Admitted.Cached)],
            ["Refused", crowd.Refusals.Values.Sum()],
            .. crowd.Refusals.Select(pair => new object[] { $"Refused, short of {pair.Key}", pair.Value }),
            ["Most playing at once", crowd.MostPlaying],
            ["Stalled", crowd.Stalled],
            ["Seconds stalled in all", Math.Round(crowd.Players.Sum(player => player.Stalled.TotalSeconds), 2)],
            ["Start delay of 95%, s", Math.Round(crowd.StartDelay(0.95).TotalSeconds, 2)],
            ["Longest start delay, s", Math.Round(crowd.StartDelay(1).TotalSeconds, 2)],
            ["Seek delay of 95%, s", Math.Round(crowd.SeekDelay(0.95).TotalSeconds, 2)],
            ["Mean bitrate, kb/s", Math.Round(crowd.MeanBitrate / 1000)],
            ["Disks busy at most, %", Math.Round(100 * crowd.Samples.Max(sample => sample.DiskBusy))],
        ]);

    public static Table Timeline(Crowd crowd) => new(
        "Viewers over time",
        ["Seconds", "Playing", "Refused so far", "Stalled so far", "Disks busy %"],
        [
            .. crowd.Samples.Chunk(1 + (crowd.Samples.Count / MaxPoints)).Select(run =>
                new object[]
                {
                    run[^1].Seconds,
                    run[^1].Playing,
                    run[^1].Refused,
                    run[^1].Stalled,
                    Math.Round(100 * run.Average(sample => sample.DiskBusy)),
                }),
        ],
        new("Viewers", 1, 2, 3))
    { IsSeries = true };
}
