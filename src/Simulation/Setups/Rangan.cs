using Rondo.Api.Clusters;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Nodes.Storage.Packs;
using Rondo.Simulation.Reports;
using Rondo.Simulation.Viewers;

namespace Rondo.Simulation.Setups;

/// <summary>Rangan: constrained placement, service in proportion to rate, and statistical admission.</summary>
internal static class Rangan
{
    /// <summary>One strand is laid and then read in playing order. On the used disk, half the blocks are taken, at random.</summary>
    public static Table Placement(Trial trial) => new(
        "Share of the 1994 disk's rate at which one strand is read, %",
        ["Block KiB", "Random", "Strict, empty disk", "Strict, used disk", "Adaptive, used disk"],
        trial.Each([4, 8, 16, 32, 64, 128], kibibytes =>
        {
            var disk = RotatingDisk.Of1994;
            var bytes = kibibytes << 10;
            var chunks = TitleShape.OfBlocks("strand", bytes, Enumerable.Repeat(1 / 30.0, 1000)).Owed((_, _) => true).ToArray();
            return new object[]
            {
                kibibytes, Rate(Allocation.Random, false), Rate(Allocation.Strict, false),
                Rate(Allocation.Strict, true), Rate(Allocation.Adaptive, true),
            };

            double Rate(Allocation allocation, bool used)
            {
                var allocator = new BlockAllocator(disk, allocation, seed: trial.Seed);
                var random = new Random(trial.Seed);
                if (used)
                {
                    allocator.Place([new(0, 0, 0, 1, (int)disk.Capacity)]);
                    allocator.Free(Enumerable.Range(0, (int)(disk.Capacity / bytes))
                        .Where(_ => random.Next(2) == 0).Select(block => new Extent(block * bytes, bytes)));
                }

                var laid = allocator.Place(chunks)?.Select(address => new Extent(address, bytes));
                return laid is null ? 0 : Math.Round(100 * chunks.Length * disk.Transfer(bytes) / disk.Tour(0, laid), 1);
            }
        }),
        new("Percent", 1, 2, 3, 4) { Logarithmic = true });

    /// <summary>Blocks are all of one size, as in the paper. Every other viewer plays them more slowly.</summary>
    public static Table Quanta(Trial trial) => new(
        "Viewers on a 20 MB/s disk, half at 4 Mb/s and half slower",
        ["Ratio of rates", "QPMS", "Round robin", "Stalled"],
        trial.Each([1, 2, 4, 8], ratio =>
        {
            StoredObject[] titles = [Title("fast", 0.5), Title("slow", 0.5 * ratio)];
            var audience = new Audience(200, TimeSpan.FromSeconds(100), (viewer, _) => titles[viewer % 2].Title.Id.Name)
            {
                InTurn = true,
            };
            var crowds = Array.ConvertAll([AdmissionPolicy.Qpms, AdmissionPolicy.RoundRobin], policy =>
                new Scenario(Setup.OneDisk(Policies.Disk, Setup.Admission with { Policy = policy }), titles)
                    .Play(audience, trial.Seed, trial.Cancel));
            return new object[] { ratio, crowds[0].Players.Count, crowds[1].Players.Count, crowds.Sum(crowd => crowd.Stalled) };

            static StoredObject Title(string name, double plays) =>
                new(TitleShape.OfBlocks(name, 250_000, Enumerable.Repeat(plays, (int)(200 / plays))));
        }),
        new("Viewers", 1, 2) { Logarithmic = true });

    public static Table Statistics(Trial trial)
    {
        var titles = (Policies.Shape with { Burst = 3 }).Catalogue(200, trial.Seed);
        return new(
            "Viewers under QPMS on that disk, at 2 Mb/s with peaks of 3 times the mean",
            ["A round must fit", "Admitted", "Stalled"],
            trial.Each([null, 0.9999, 0.99, 0.9], (double? confidence) =>
            {
                var crowd = Policies.Overload(
                    Setup.Admission with { Policy = AdmissionPolicy.Qpms, Confidence = confidence }, titles, trial);
                return new object[]
                {
                    confidence is null ? "always" : $"{confidence * 100:0.##}%",
                    crowd.Players.Count,
                    crowd.Stalled,
                };
            }),
            new("Viewers", 1));
    }
}
