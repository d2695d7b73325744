using Rondo.Api.Clusters;
using Rondo.Api.Values;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Orders;
using Rondo.Simulation.Reports;
using Rondo.Simulation.Viewers;

namespace Rondo.Simulation.Setups;

/// <summary>Vin, Goyal and Goyal: disk schedulers, and admission from observed access times.</summary>
internal static class Vin
{
    private const int Tours = 100;
    private const int BlockBytes = 512 << 10;

    /// <summary>
    /// The paper's traces are not published. Its counts imply about 1.7 blocks a second and 3 in the heaviest round,
    /// so blocks play for this long on average, and for no less than the shortest.
    /// </summary>
    private const double MeanPlay = 0.6, ShortestPlay = 0.38;

    public static Table Schedulers(Trial trial)
    {
        var disk = RotatingDisk.Of1994;
        return new(
            "Milliseconds to read random blocks on the 1994 disk",
            ["Blocks", "SCAN", "SSTF", "SATF", "Greedy"],
            trial.Each([10, 50, 100, 150, 200], blocks =>
            {
                var random = new Random(trial.Seed + blocks);
                long Anywhere() => random.NextInt64(disk.Capacity / DiskModel.PageBytes) * DiskModel.PageBytes;
                var rounds = Enumerable.Range(0, Tours).Select(_ =>
                    (Head: Anywhere(), Reads: Enumerable.Range(0, blocks)
                        .Select(_ => new Extent(Anywhere(), DiskModel.PageBytes)).ToArray())).ToArray();
                return (object[])
                [
                    blocks,
                    .. Enum.GetValues<Scheduler>().Select(order =>
                        Math.Round(
                            rounds.Average(round => 1000 * disk.Tour(round.Head, order.Order(disk, round.Head, round.Reads))))),
                ];
            }),
            new("Milliseconds", 1, 2, 3, 4));
    }

    public static Table Admission(Trial trial) => new(
        "Viewers on the array of 128 such disks",
        ["Admission", "Admitted", "Disk busy %", "Stalled", "Worst share of time stalled %"],
        trial.Each(
            [("Worst case", AdmissionPolicy.WorstCase, 1), ("Vector", AdmissionPolicy.Vector, 1),
                ("Predictive 0.99", AdmissionPolicy.Vector, 0.99), ("Predictive 0.9", AdmissionPolicy.Vector, 0.9)],
            ((string Name, AdmissionPolicy Policy, double OnTime) way) =>
            {
                var scenario = ArrayOf(way.Policy, way.OnTime, new(trial.Seed));
                var audience = new Audience(300, TimeSpan.FromSeconds(300), (viewer, _) => $"title-{viewer % scenario.Objects.Count}")
                {
                    Watch = TimeSpan.FromSeconds(200),
                };
                var crowd = scenario.Play(audience, trial.Seed, trial.Cancel);
                var worst = crowd.Players.Select(player => player.StalledShare).DefaultIfEmpty().Max();
                return new object[]
                {
                    way.Name,
                    crowd.Players.Count,
                    Math.Round(100 * crowd.DiskBusy),
                    crowd.Stalled,
                    Math.Round(100 * worst, 2),
                };
            }),
        new("Viewers", 1));

    private static Scenario ArrayOf(AdmissionPolicy policy, double onTime, Random random)
    {
        var disk = new DiskSpec
        {
            Model = DiskModelName.Disk1994,
            Scheduler = DiskScheduler.Greedy,
            Allocation = DiskAllocation.Random,
        };
        var titles = Enumerable.Range(0, 100).Select(number => TitleShape.OfBlocks(
            $"title-{number}",
            BlockBytes,
            Enumerable.Range(0, 1000).Select(_ => ShortestPlay + (2 * (MeanPlay - ShortestPlay) * random.NextDouble()))));

        // The paper's round of 1 s is read while the one before it plays.
        var admission = new AdmissionSpec { Policy = policy, ReadAhead = Duration.FromSeconds(2), Headroom = 0 };
        return new(Setup.OneDisk(disk, admission), [.. titles.Select(title => new StoredObject(title, OnTimeFraction: onTime))])
        {
            TuneDisk = settings => settings with { Disk = RotatingDisk.ArrayOf1994, Round = TimeSpan.FromSeconds(1) },
        };
    }
}
