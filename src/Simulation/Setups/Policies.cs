using Rondo.Api.Clusters;
using Rondo.Simulation.Reports;
using Rondo.Simulation.Viewers;

namespace Rondo.Simulation.Setups;

/// <summary>Every admission policy on one 20 MB/s disk, with more viewers at the door than it can feed.</summary>
internal static class Policies
{
    public static DiskSpec Disk { get; } = new() { Bandwidth = new(20_000_000), Iops = 3000 };

    public static TitleShape Shape { get; } = new(2e6, TimeSpan.FromMinutes(5));

    public static Table Compare(Trial trial, int[] bursts) => new(
        "Viewers admitted on a 20 MB/s disk, at 2 Mb/s",
        ["Peak over mean", "Vector", "Worst case", "Periodic", "Round robin", "QPMS", "Disk bound", "Stalled"],
        trial.Each(bursts, burst =>
        {
            var titles = (Shape with { Burst = burst }).Catalogue(200, trial.Seed);
            var crowds = Enum.GetValues<AdmissionPolicy>()
                .Select(policy => Overload(Setup.Admission with { Policy = policy }, titles, trial)).ToArray();
            var bound = new Scenario(Setup.OneDisk(Disk, new()), titles).DiskBound();
            return (object[])[burst, .. crowds.Select(crowd => crowd.Players.Count), (int)bound, crowds.Sum(crowd => crowd.Stalled)];
        }),
        new("Viewers", 1, 2, 3, 4, 5, 6));

    /// <summary>Each title is asked for once within a minute, and all who are admitted play to the end.</summary>
    public static Crowd Overload(AdmissionSpec admission, StoredObject[] titles, Trial trial) =>
        new Scenario(Setup.OneDisk(Disk, admission), titles)
        .Play(new(titles.Length, TimeSpan.FromMinutes(1), (viewer, _) => titles[viewer].Title.Id.Name), trial.Seed, trial.Cancel);
}
