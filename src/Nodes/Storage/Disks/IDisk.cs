using Rondo.Core.Scheduling;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Rating;

namespace Rondo.Nodes.Storage.Disks;

/// <param name="Id">The same for all nodes that read from one device.</param>
/// <param name="Sharers">How many nodes the host knows to read from it.</param>
/// <param name="MayHaveCredits">Whether it is a cloud volume of a kind that can be fast for a while only.</param>
internal sealed record DeviceFacts(string Id, int Sharers = 1, bool MayHaveCredits = false);

/// <summary>The device that a host hands a node, with the packs on it. It runs what it is given at once, and decides no order.</summary>
internal interface IDisk
{
    IPackVolume Volume { get; }

    DeviceFacts Device { get; }

    /// <summary>The rating that was last saved. The first time, the device is measured on a probe file.</summary>
    /// <exception cref="IOException">The device cannot be measured.</exception>
    Task<DiskRating> LoadRatingAsync();

    /// <summary>It does not throw: a rating that is lost is found again.</summary>
    Task SaveRatingAsync(DiskRating rating);

    /// <summary>Lets the simulator run the papers' disks and rounds, which are more than a spec can name.</summary>
    DiskSettings Tune(DiskSettings settings) => settings;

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
