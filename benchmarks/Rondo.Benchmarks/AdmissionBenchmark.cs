using BenchmarkDotNet.Attributes;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;

namespace Rondo.Benchmarks;

/// <summary>
/// One more viewer of a two-hour title, on one node of a stripe of four that stands in for the other three and tolerates one
/// failure. An admitted viewer is released again, so that each run finds the same disk.
/// </summary>
public class AdmissionBenchmark
{
    private const int Chunks = 3600;
    private const int ChunkBytes = 500_000;

    private readonly DiskRequest _newcomer = new(ulong.MaxValue, Title(0));
    private DiskController _few = null!;
    private DiskController _many = null!;
    private DiskController _full = null!;

    [GlobalSetup(Target = nameof(With500Playing))]
    public void FillFew() => _few = Playing(500, bandwidth: 2e9);

    [GlobalSetup(Target = nameof(With5000Playing))]
    public void FillMany() => _many = Playing(5000, bandwidth: 2e9);

    [GlobalSetup(Target = nameof(RefusedWith500Playing))]
    public void FillUp() => _full = Playing(500, bandwidth: 42e6);

    [Benchmark(Baseline = true)]
    public void With500Playing() => Ask(_few, admitted: true);

    [Benchmark]
    public void With5000Playing() => Ask(_many, admitted: true);

    [Benchmark]
    public void RefusedWith500Playing() => Ask(_full, admitted: false);

    private static DiskController Playing(int streams, double bandwidth)
    {
        var disk = new DiskController(new(new RatedDisk(bandwidth, 50_000)) { FailuresToTolerate = 1 });
        for (var id = 1; id <= streams; id++)
        {
            disk.Reserve(new((ulong)id, Title(id * 24.0 / streams), Precedence.Restored), default);
        }

        return disk;
    }

    private static DiskDemand Title(double delay)
    {
        var reads = Enumerable.Range(0, Chunks)
            .Select(step => new PlannedRead(step, TimeSpan.FromSeconds(delay + 1 + (2 * step)), ChunkBytes, TimeSpan.FromSeconds(2)))
            .ToArray();
        var standIns = Enumerable.Range(1, 3).ToDictionary(
            peer => $"storage-{peer}", IReadOnlyList<PlannedRead> (peer) =>
                [.. reads.Where(read => read.Step % 12 == (peer * 5) - 4)]);
        return new([.. reads.Where(read => read.Step % 4 == 0)], standIns, 1);
    }

    private void Ask(DiskController disk, bool admitted)
    {
        if (disk.Reserve(_newcomer, default) is null != admitted)
        {
            throw new InvalidOperationException("The verdict is not the one to be measured.");
        }

        disk.Release(_newcomer.Reservation);
    }
}
