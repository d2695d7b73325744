using BenchmarkDotNet.Attributes;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Orders;

namespace Rondo.Benchmarks;

/// <summary>Orders 1,000 random blocks on the modelled disk of 1994.</summary>
public class TourBenchmark
{
    private static readonly RotatingDisk Disk = RotatingDisk.Of1994;

    private readonly Extent[] _blocks;

    public TourBenchmark()
    {
        var random = new Random(1);
        _blocks = [.. Enumerable.Range(0, 1000).Select(_ => new Extent(random.NextInt64(Disk.Capacity / 4096) * 4096, 4096))];
    }

    [Benchmark]
    public object Greedy() => Scheduler.Greedy.Order(Disk, 0, _blocks);

    [Benchmark]
    public object Satf() => Scheduler.Satf.Order(Disk, 0, _blocks);

    [Benchmark]
    public object Scan() => Scheduler.Scan.Order(Disk, 0, _blocks);

    internal double DiskSeconds(string scheduler) => Disk.Tour(0, Enum.Parse<Scheduler>(scheduler).Order(Disk, 0, _blocks));
}
