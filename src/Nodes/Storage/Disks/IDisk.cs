using Rondo.Api.Clusters;
using Rondo.Core.Scheduling;
using Rondo.Nodes.Storage.Packs;

namespace Rondo.Nodes.Storage.Disks;

/// <summary>The device that a host hands a node, with the packs on it. It runs what it is given at once, and decides no order.</summary>
internal interface IDisk
{
    IPackVolume Volume { get; }

    /// <summary>The settings that a spec means on this device. What the spec leaves out is measured, the first time.</summary>
    /// <exception cref="IOException">The device cannot be measured.</exception>
    Task<DiskSettings> RateAsync(DiskSpec disk, AdmissionSpec admission);

    /// <summary>Calls <see cref="DiskJob.Run"/> and then <see cref="DiskJob.Finish"/>, off the loop.</summary>
    /// <param name="holdFor">On a modelled disk, the least time to take, however fast the device under it is.</param>
    /// <returns>The device's own time for the job: no wait for a processor, and none that overlapping jobs have counted.</returns>
    Task<TimeSpan> RunAsync(DiskJob job, TimeSpan holdFor);

    /// <summary>Runs blocking work on the volume off the loop, outside the disk's schedule.</summary>
    Task<T> RunUnscheduledAsync<T>(Func<T> work);
}

internal static class DiskExtensions
{
    public static Task RunUnscheduledAsync(this IDisk disk, Action work) => disk.RunUnscheduledAsync(() =>
    {
        work();
        return true;
    });
}
