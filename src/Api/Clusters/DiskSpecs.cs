using Rondo.Core.Admission.Disks.Policies;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Orders;
using Rondo.Core.Scheduling.Placing;

namespace Rondo.Api.Clusters;

/// <summary>What a disk's spec means to Core. The sidecar, the planner and the simulator all read it here.</summary>
internal static class DiskSpecs
{
    /// <returns>Null when the spec leaves a figure to be measured and no measurement is given.</returns>
    public static DiskModel? ToModel(this DiskSpec disk, RatedDisk? measured = null)
    {
        var bandwidth = (double?)disk.Bandwidth?.Value;
        var iops = (double?)disk.Iops;
        var cloud = new CappedVolume();
        return (disk.Model, bandwidth ?? measured?.Bandwidth, iops ?? measured?.Iops) switch
        {
            (DiskModelName.Disk1994, _, _) => RotatingDisk.Of1994,
            (DiskModelName.Disk7200, _, _) => RotatingDisk.Of7200Rpm,
            (DiskModelName.CloudVolume, _, _) => new CappedVolume(bandwidth ?? cloud.Bandwidth, iops ?? cloud.Iops),
            (_, { } bytes, { } reads) => new RatedDisk(bytes, reads, measured?.MeasuredDepth),
            _ => null,
        };
    }

    public static DiskSettings ToSettings(this DiskSpec disk, AdmissionSpec admission, DiskModel model) => new(model)
    {
        Scheduler = Enum.Parse<Scheduler>(disk.Scheduler.ToString()),
        Policy = Enum.Parse<DiskPolicyKind>(admission.Policy.ToString()),
        Confidence = admission.Confidence,
        ReadAhead = admission.ReadAhead.Value,
        Headroom = admission.Headroom,
        SpareShare = admission.VodShare,
        FailuresToTolerate = admission.FailuresToTolerate,
        Paced = !model.IsModelled && (disk.Bandwidth is not null || disk.Iops is not null),
        Burst = disk.BurstBandwidth is null && disk.BurstIops is null
            ? null
            : new RatedDisk(Math.Max(model.Bandwidth, disk.BurstBandwidth?.Value ?? 0), Math.Max(model.Iops, disk.BurstIops ?? 0)),
    };

    /// <summary>Whether the spec leaves the whole rating to the node.</summary>
    public static bool IsUndeclared(this DiskSpec disk) => disk is { Model: null, Bandwidth: null, Iops: null };

    /// <returns>Null when chunks lie where the file system put them.</returns>
    public static BlockAllocator? ToAllocator(this DiskSpec disk, DiskModel model)
    {
        var bound = disk.MaxScattering?.Value.TotalSeconds ?? double.PositiveInfinity;
        return disk.Allocation != DiskAllocation.FileSystem && model is RotatingDisk rotating
            ? new(rotating, Enum.Parse<Allocation>(disk.Allocation.ToString()), bound)
            : null;
    }
}
