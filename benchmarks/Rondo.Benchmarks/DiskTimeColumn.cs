using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace Rondo.Benchmarks;

/// <summary>Sets the time to plan a tour beside the time that the disk takes to read it.</summary>
internal sealed class DiskTimeColumn : IColumn
{
    public string Id => nameof(DiskTimeColumn);

    public string ColumnName => "Of disk time";

    public string Legend => "The median as a share of the modelled disk's time for the tour";

    public bool AlwaysShow => true;

    public ColumnCategory Category => ColumnCategory.Custom;

    public int PriorityInCategory => 0;

    public bool IsNumeric => true;

    public UnitType UnitType => UnitType.Dimensionless;

    public bool IsAvailable(Summary summary) => summary.BenchmarksCases.All(each => each.Descriptor.Type == typeof(TourBenchmark));

    public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) => GetValue(summary, benchmarkCase);

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase)
    {
        var disk = new TourBenchmark().DiskSeconds(benchmarkCase.Descriptor.WorkloadMethod.Name);
        return $"{summary[benchmarkCase]?.ResultStatistics?.Median / 1e9 / disk * 100:0.000}% of {disk:0.00} s";
    }
}
