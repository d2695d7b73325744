using BenchmarkDotNet.Attributes;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Tests.Admission.Disks;

namespace Rondo.Benchmarks;

/// <summary>A two-hour schedule that fills nine tenths of a disk in bursts, and passes, so that every slot is visited.</summary>
public class VectorBenchmark
{
    private const int SlotCount = 14_400;
    private const int Capacity = 480_000;

    /// <summary>Half-way into a tile, as on average.</summary>
    private static readonly int First = DemandVector.TileSlots / 2;

    private readonly int[] _demand = new int[SlotCount];
    private readonly DemandVector[] _vectors = [new()];
    private readonly VectorTest _test = new(Capacity, 10 * Capacity);

    [GlobalSetup]
    public void Fill()
    {
        var random = new Random(1);
        for (var slot = 10; slot < SlotCount; slot++)
        {
            _vectors[0].Add(First + slot, _demand[slot] = (int)(Capacity * (0.4 + random.NextDouble())));
        }

        if (!Scalar() || !Vectorised())
        {
            throw new InvalidOperationException("The schedule is refused, so the tests would stop early.");
        }
    }

    [Benchmark(Baseline = true)]
    public bool Scalar() => ScalarVectorTest.Fits(_demand, _test.Capacity, _test.MaxBanked, 0);

    [Benchmark]
    public bool Vectorised() => _test.FirstMiss(_vectors, First, First + SlotCount - 1, 0) == VectorTest.Passed;
}
