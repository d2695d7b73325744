namespace Rondo.Core.Scheduling.Models;

/// <summary>A cloud volume. Its two caps apply side by side, and a large read counts as several operations.</summary>
internal sealed record CappedVolume(double Bandwidth = 125e6, double Iops = 3000) : DiskModel
{
    private const int BytesPerOperation = 256 << 10;

    public override double Bandwidth { get; } = Bandwidth;

    public override double Iops { get; } = Iops;

    public override double Cost(int bytes) =>
        Math.Max(Math.Max(1, Math.Ceiling((double)bytes / BytesPerOperation)) / Iops, Transfer(bytes));
}
