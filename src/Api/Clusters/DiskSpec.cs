using System.ComponentModel;
using Rondo.Api.Schema;
using Rondo.Api.Values;

namespace Rondo.Api.Clusters;

public enum DiskModelName
{
    Disk1994,
    Disk7200,
    CloudVolume,
}

public enum DiskScheduler
{
    Scan,
    Sstf,
    Satf,
    Greedy,
}

public enum DiskAllocation
{
    FileSystem,
    Random,
    Strict,
    Adaptive,
}

[Rule(
    $"self.scheduler == 'Scan' || self.scheduler == 'Sstf' || ({Rotates})",
    "schedulers Satf and Greedy need to know the rotation, which a real disk hides; set model to Disk1994 or Disk7200")]
[Rule(
    $"self.allocation == 'FileSystem' || ({Rotates})",
    "on a real disk the file system allocates; set model to Disk1994 or Disk7200 for any other allocation")]
[Rule(
    $"!({Rotates}) || !(has(self.bandwidth) || has(self.iops))",
    "the geometry of Disk1994 and Disk7200 decides their bandwidth and iops, so leave those out")]
[Rule(
    "!has(self.maxScattering) || self.allocation == 'Strict' || self.allocation == 'Adaptive'",
    "maxScattering goes with allocation Strict or Adaptive")]
[Rule(
    "!(has(self.burstBandwidth) || has(self.burstIops)) || (has(self.bandwidth) && has(self.iops) && !has(self.model))",
    "burstBandwidth and burstIops need the baseline as bandwidth and iops, and no model")]
public sealed record DiskSpec
{
    private const string Rotates = "has(self.model) && self.model != 'CloudVolume'";

    [Description("Bytes a second that one node can keep reading. Measured if left out.")]
    [Bounds(1e4, 1e12)]
    public Quantity? Bandwidth { get; init; }

    [Description("Reads a second that one node can keep up. Measured if left out.")]
    [Bounds(1, 1e7)]
    public int? Iops { get; init; }

    [Description("Bytes a second while the volume has burst credit. Buffers fill this fast, but no viewer is admitted on it.")]
    [Bounds(1e4, 1e12)]
    public Quantity? BurstBandwidth { get; init; }

    [Description("Reads a second while the volume has burst credit.")]
    [Bounds(1, 1e7)]
    public int? BurstIops { get; init; }

    [Description(
        "Makes the disk behave as this one, by holding each read. CloudVolume is capped at bandwidth (125M) and iops (3000).")]
    public DiskModelName? Model { get; init; }

    [Description("The order of the reads in a round.")]
    public DiskScheduler Scheduler { get; init; } = DiskScheduler.Scan;

    [Description("Where chunks lie on a modelled disk: as on the real one, anywhere, or within a bound of each strand's last.")]
    public DiskAllocation Allocation { get; init; } = DiskAllocation.FileSystem;

    [Description("The most time from one chunk of a strand to its next. Left out: what continuous play allows.")]
    [Bounds(0, 60)]
    public Duration? MaxScattering { get; init; }

    [Description("How often every chunk is read, in spare time, to find rot.")]
    [Bounds(1, 366 * 24 * 3600)]
    public Duration ScrubInterval { get; init; } = Duration.FromSeconds(7 * 24 * 3600);
}
