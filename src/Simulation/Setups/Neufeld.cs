using System.Diagnostics;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling;
using Rondo.Core.Streams;
using Rondo.Simulation.Reports;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Setups;

/// <summary>Neufeld, Makaroff and Hutchinson: the exact test for variable bit rates.</summary>
internal static class Neufeld
{
    private const int TwoHours = 14_400;
    private const int Offers = 200;
    private const int Orders = 5;

    public static Table Example()
    {
        DemandVector[] streams = [VectorOf([3, 5, 9, 2, 7, 9, 3, 6]), VectorOf([1, 1, 3, 3, 2])];
        return new("3 5 9 2 7 9 3 6 and 1 1 3 3 2, at 10 blocks a slot", ["Blocks read ahead", "Verdict"], [Row(0), Row(10)]);

        object[] Row(int ahead) =>
            [ahead, new VectorTest(10, ahead).FirstMiss(streams, 0, 7, bank: 0) == VectorTest.Passed ? "accepted" : "refused"];
    }

    /// <summary>On the real clock: the quickest of many batches, which leaves out compiling and other processes.</summary>
    public static Table TestTime()
    {
        const int Batch = 20;
        DemandVector[] streams =
            [VectorOf(Enumerable.Range(0, TwoHours).Select(slot => slot % 7)), VectorOf(Enumerable.Repeat(5, TwoHours))];
        var test = new VectorTest(10, 100);
        var quickest = TimeSpan.MaxValue;
        var began = Stopwatch.GetTimestamp();
        var passed = true;
        while (Stopwatch.GetElapsedTime(began) < TimeSpan.FromSeconds(1))
        {
            var start = Stopwatch.GetTimestamp();
            for (var run = 0; run < Batch; run++)
            {
                passed &= test.FirstMiss(streams, 0, TwoHours - 1, bank: 0) == VectorTest.Passed;
            }

            quickest = TimeSpan.FromTicks(Math.Min(quickest.Ticks, Stopwatch.GetElapsedTime(start).Ticks));
        }

        return new(
            "Time to test two hours, on this machine",
            ["Slots", "Verdict", "Microseconds"],
            [[TwoHours, passed ? "accepted" : "refused", Math.Round(quickest.TotalMicroseconds / Batch, 1)]]);
    }

    /// <summary>
    /// The same offers go to the disk's controller and to an oracle that admits whatever any order of reads could serve.
    /// </summary>
    public static Table Tightness(Trial trial, int orders = Orders) => new(
        "Viewers that Vector admits, against a brute-force schedule",
        ["Peak over mean", "Would fit", "Vector, no headroom", "Vector", "Refused, no headroom %", "Refused %"],
        trial.Each([1, 2, 4, 6], burst =>
        {
            var runs = Enumerable.Range(0, orders).Select(order => OffersOf(burst, (trial.Seed * Orders) + order)).ToArray();
            var settings = SimulatedCluster.SettingsOf(Policies.Disk, Setup.Admission);
            var fit = runs.Average(offers => BruteForce(offers, settings));
            var bare = runs.Average(offers => Admitted(offers, settings with { Headroom = 0 }));
            var usual = runs.Average(offers => Admitted(offers, settings));
            return new object[]
            {
                burst,
                fit,
                bare,
                usual,
                Math.Round(100 * (1 - (bare / fit)), 1),
                Math.Round(100 * (1 - (usual / fit)), 1),
            };
        }),
        new("Viewers", 1, 2, 3));

    private static (TimeSpan At, DiskDemand Demand)[] OffersOf(int burst, int seed) =>
    [
        .. (Policies.Shape with { Burst = burst }).Catalogue(Offers, seed).Select((stored, number) =>
        {
            var schedule = new StreamSchedule(new(number, Timeline.Whole(stored.Title), _ => ["disk"]));
            return (TimeSpan.FromSeconds(0.31 * number),
                StorageDemands.Of(schedule, TimeSpan.Zero, new HashSet<string>(), 0)["disk"]);
        }),
    ];

    private static int Admitted((TimeSpan At, DiskDemand Demand)[] offers, DiskSettings settings)
    {
        var time = new VirtualTime();
        var disk = new SimulatedDisk(time, settings with { Lease = TimeSpan.FromDays(1) });
        foreach (var (number, (at, demand)) in offers.Index())
        {
            time.Run(at);
            var id = (ulong)number + 1;
            foreach (var read in disk.Controller.Reserve(new(id, demand), at) is null ? demand.Reads : [])
            {
                time.At(at + read.Due - settings.ReadAhead, () =>
                    disk.ReadAsync(new(ReadPurpose.Stream, 0, read.Bytes) { Reservation = id, Step = read.Step }));
            }
        }

        return disk.Controller.Streams;
    }

    private static int BruteForce((TimeSpan At, DiskDemand Demand)[] offers, DiskSettings settings)
    {
        var admitted = 0;
        var jobs = new List<OracleRead>();
        foreach (var (at, demand) in offers)
        {
            List<OracleRead> tried = [.. jobs, .. demand.Reads.Select(read => OracleRead.Of(read, at, settings))];
            if (OracleRead.LongestOverrun(tried) <= 0)
            {
                admitted = admitted + 1;
                jobs = tried;
            }
        }

        return admitted;
    }

    private static DemandVector VectorOf(IEnumerable<int> demand)
    {
        var vector = new DemandVector();
        foreach (var (slot, blocks) in demand.Index())
        {
            vector.Add(slot, blocks);
        }

        return vector;
    }
}
