using System.Diagnostics;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling;
using Rondo.Core.Streams;
using Rondo.Nodes.Storage;
using Rondo.Nodes.Storage.Disks;
using Rondo.Simulation.Reports;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Setups;

/// <summary>Neufeld, Makaroff and Hutchinson: the exact test for variable bit rates.</summary>
internal static class Neufeld
{
    private const int TwoHours = 14_400;
    private const int Offers = 200;
    private const int Orders = 5;

    /// <summary>No multiple of a slot, so that the offers fall everywhere within one.</summary>
    private static readonly TimeSpan OfferGap = TimeSpan.FromSeconds(0.31);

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
            var settings = SimulatedDisk.SettingsOf(Policies.Disk, Setup.Admission);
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
            var schedule = new StreamSchedule(new(TimelineKey.Whole(stored.Title.Id), Timeline.Whole(stored.Title), _ => ["disk"]));
            return (OfferGap * number, StorageDemands.On("disk", schedule, TimeSpan.Zero, new HashSet<string>(), failuresToTolerate: 0));
        }),
    ];

    private static int Admitted((TimeSpan At, DiskDemand Demand)[] offers, DiskSettings settings)
    {
        // The reads are really made, because a disk gives time back when it has done them.
        var scenario = new Scenario(Setup.OneDisk(Policies.Disk, Setup.Admission), [])
        {
            TuneDisk = _ => settings with { Lease = TimeSpan.FromDays(1) },
        };
        var cluster = scenario.Start(seed: 1);
        var began = cluster.Time.Now;
        var storage = cluster.Running<StorageNode>().Single();
        var engine = storage.Store.Engine;
        foreach (var (number, (at, demand)) in offers.Index())
        {
            cluster.Time.Run(began + at);
            var id = (ulong)number + 1;
            var refused = engine.Controller.Reserve(new(id, demand), storage.Context.Now) is not null;
            foreach (var read in refused ? [] : demand.Reads)
            {
                var job = new DiskJob(ReadPurpose.Stream, 0, read.Bytes, () => { }) { Reservation = id, Step = read.Step };
                var askAt = began + at + read.Due - settings.ReadAhead;
                cluster.Time.At(askAt, () => storage.Context.Loop.Start(() => engine.RunAsync(job, CancellationToken.None)));
            }
        }

        return engine.Controller.Streams;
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
                admitted++;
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
