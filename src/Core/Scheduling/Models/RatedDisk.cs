namespace Rondo.Core.Scheduling.Models;

/// <summary>A real disk, which hides its geometry: all that is known is what was declared or measured.</summary>
/// <param name="MeasuredDepth">Null when the depth must be guessed from the figures.</param>
internal sealed record RatedDisk(double Bandwidth, double Iops, int? MeasuredDepth = null) : DiskModel
{
    public const int MaxDepth = 128;

    /// <summary>A hard disk moves more than this in the time of one seek, and so does an array of them.</summary>
    private const int LeastBytesPerSeek = 256 << 10;

    private const double IopsOfOneHardDisk = 200;

    /// <summary>Reads fall on an array's disks at random, so it takes several for each disk to keep all of them busy.</summary>
    private const int ReadsPerHardDisk = 8;

    /// <summary>A generous time for a network volume to begin answering.</summary>
    private const double VolumeLatencySeconds = 0.004;

    public override double Bandwidth { get; } = Bandwidth;

    public override double Iops { get; } = Iops;

    public override bool IsModelled => false;

    /// <summary>Whether the figures are caps that apply side by side. Otherwise a read pays for a seek and then for its bytes.</summary>
    public bool IsCapped => Bandwidth / Iops < LeastBytesPerSeek;

    public override int Depth => MeasuredDepth ?? (int)Math.Clamp(Math.Ceiling(GuessedDepth), 1, MaxDepth);

    private double GuessedDepth => IsCapped
        ? Bandwidth * VolumeLatencySeconds / LeastBytesPerSeek
        : ReadsPerHardDisk * ((Iops / IopsOfOneHardDisk) - 1);

    public override double Cost(int bytes) => IsCapped ? Math.Max(1 / Iops, Transfer(bytes)) : base.Cost(bytes);

    public RatedDisk Times(double factor) => new(Bandwidth * factor, Iops * factor, MeasuredDepth);
}
