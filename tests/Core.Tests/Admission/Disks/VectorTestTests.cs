using Rondo.Core.Admission.Disks;

namespace Rondo.Core.Tests.Admission.Disks;

public sealed class VectorTestTests
{
    [Fact]
    public void The_published_example_fits_only_with_read_ahead()
    {
        DemandVector[] streams = [Vector(0, [3, 5, 9, 2, 7, 9, 3, 6]), Vector(0, [1, 1, 3, 3, 2])];

        Assert.NotEqual(VectorTest.Passed, new VectorTest(10, MaxBanked: 0).FirstMiss(streams, 0, 7, bank: 0));
        Assert.Equal(VectorTest.Passed, new VectorTest(10, MaxBanked: 10).FirstMiss(streams, 0, 7, bank: 0));
    }

    [Fact]
    public void It_agrees_with_the_scalar_rule_and_with_serving_the_earliest_deadline_first()
    {
        var verdicts = new List<bool>();
        for (var seed = 0; seed < 1500; seed++)
        {
            var random = new Random(seed);
            var capacity = random.Next(1, 30);
            var ahead = random.Next(0, 40);
            var first = random.Next(3) == 0 ? 0 : random.Next(2000);
            var length = random.Next(1, 1200);
            var load = 0.5 + (random.NextDouble() * 0.6);
            var parts = new int[random.Next(1, 4)][];
            for (var part = 0; part < parts.Length; part++)
            {
                var mean = capacity * load / parts.Length;
                parts[part] = [.. Enumerable.Range(0, length)
                    .Select(slot => slot < ahead ? 0 : (int)Math.Round(mean * -Math.Log(1 - random.NextDouble())))];
            }

            int[] demand = [.. Enumerable.Range(0, length).Select(slot => parts.Sum(part => part[slot]))];
            DemandVector[] vectors = [.. parts.Select(part => Vector(first, part))];
            var fits = new VectorTest(capacity, capacity * ahead)
                .FirstMiss(vectors, first, first + length - 1, 0) == VectorTest.Passed;

            Assert.Equal((seed, EarliestDeadlineMeetsAll(demand, capacity, ahead)), (seed, fits));
            Assert.Equal(ScalarVectorTest.Fits(demand, capacity, capacity * ahead, 0), fits);
            verdicts.Add(fits);
        }

        Assert.InRange(verdicts.Count(fits => fits), 300, 1200);
    }

    [Fact]
    public void Demand_too_large_to_sum_in_a_lane_is_refused()
    {
        var test = new VectorTest(500_000, 59_000_000);
        var vector = Vector(1024, [.. Enumerable.Repeat(int.MaxValue, 1024)]);

        Assert.NotEqual(VectorTest.Passed, test.FirstMiss([vector], 0, 2048, 0));
        Assert.NotEqual(VectorTest.Passed, test.FirstMiss([vector, vector], 0, 2048, 0));
    }

    [Fact]
    public void Testing_allocates_nothing()
    {
        DemandVector[] vectors = [Vector(7, [.. Enumerable.Repeat(4, 14_400)]), Vector(7, [.. Enumerable.Repeat(5, 14_400)])];
        var test = new VectorTest(10, 100);
        test.FirstMiss(vectors, 7, 14_406, 0);

        var before = GC.GetAllocatedBytesForCurrentThread();
        var miss = test.FirstMiss(vectors, 7, 14_406, 0);

        Assert.Equal((VectorTest.Passed, 0), (miss, GC.GetAllocatedBytesForCurrentThread() - before));
    }

    private static DemandVector Vector(long first, int[] demand)
    {
        var vector = new DemandVector();
        for (var slot = 0; slot < demand.Length; slot++)
        {
            vector.Add(first + slot, demand[slot]);
        }

        return vector;
    }

    /// <summary>Reads block by block, each no sooner than its buffer is free.</summary>
    private static bool EarliestDeadlineMeetsAll(int[] demand, int capacity, int ahead)
    {
        int[] left = [.. demand];
        for (var slot = 0; slot < left.Length; slot++)
        {
            for (int block = 0, due = slot; block < capacity && due <= Math.Min(slot + ahead, left.Length - 1);)
            {
                if (left[due] > 0)
                {
                    block++;
                    left[due]--;
                }
                else
                {
                    due++;
                }
            }

            if (left[slot] > 0)
            {
                return false;
            }
        }

        return true;
    }
}
