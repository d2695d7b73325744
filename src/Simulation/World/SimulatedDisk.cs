using Rondo.Api.Clusters;
using Rondo.Core;
using Rondo.Core.Scheduling;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Rating;

namespace Rondo.Simulation.World;

/// <summary>
/// A node's way to its machine's device. Where a spec declares the disk, it does one job at a time, in order of arrival, and takes as
/// long as the node expects.
/// </summary>
internal sealed class SimulatedDisk(VirtualTime time, SimulatedMachine machine, SimulatedProcess process) : IDisk
{
    /// <summary>As large as a real node's first probe file.</summary>
    private const long ProbeBytes = 16 << 20;

    private TimeSpan _freeAt;
    private TimeSpan _busy;
    private TimeSpan _lastEnded;

    public IPackVolume Volume => machine.Volume;

    public DeviceFacts Device => new(machine.DeviceName, MayHaveCredits: machine.Device?.MayHaveCredits == true);

    /// <summary>The time spent on jobs so far.</summary>
    public TimeSpan Busy => _busy - Underway;

    /// <summary>What is left of the jobs that it has been handed.</summary>
    public TimeSpan Underway => TimeSpan.Max(_freeAt - time.Now, TimeSpan.Zero);

    private long WorkingSet => machine.Volume.StoredBytes * machine.Device!.Users;

    /// <summary>What a spec leaves out is taken from the 7200 rpm disk.</summary>
    public static DiskSettings SettingsOf(DiskSpec disk, AdmissionSpec admission) =>
        disk.ToSettings(admission, disk.ToModel(HardDisks.One)!);

    public DiskSettings Tune(DiskSettings settings) => machine.TuneDisk(settings);

    public async Task<DiskRating> LoadRatingAsync()
    {
        if (machine.Device is not { } device)
        {
            return new((long)HardDisks.One.Bandwidth, (long)HardDisks.One.Iops);
        }

        Task ReadAsync(int bytes) => process.RunAtAsync(device.Read(time.Now, bytes, ProbeBytes), () => true);
        return machine.Volume.Rating ??= await new DiskMeasurement(new(machine.Clock), ReadAsync, DiskMeasurement.UsualLength).RunAsync();
    }

    public Task SaveRatingAsync(DiskRating rating)
    {
        machine.Volume.Rating = rating;
        return Task.CompletedTask;
    }

    public Task<TimeSpan> RunAsync(DiskJob job, TimeSpan holdFor)
    {
        var began = time.Now;
        var waitsFrom = TimeSpan.Max(_freeAt, began);

        // The reads of a measurement come with no expectation.
        var usual = job.Expected > TimeSpan.Zero ? job.Expected : TimeSpan.FromSeconds(HardDisks.One.Cost(job.Bytes));
        var ends = machine.Device?.Read(TimeSpan.Max(began, machine.DiskHungUntil), job.Bytes, WorkingSet)
            ?? TimeSpan.Max(waitsFrom, machine.DiskHungUntil) + (usual * machine.DiskSlowness);
        _freeAt = TimeSpan.Max(_freeAt, ends);
        _busy += _freeAt - waitsFrom;
        return process.RunAtAsync(ends, () =>
        {
            job.Run();
            job.Finish();
            var alone = ends - TimeSpan.Max(began, _lastEnded);
            _lastEnded = ends;
            return alone;
        });
    }

    /// <summary>Labels, indexes and titles are small beside chunks, so this takes no time unless the disk hangs.</summary>
    public Task<T> RunUnscheduledAsync<T>(Func<T> work) => process.RunAtAsync(machine.DiskHungUntil, work);
}
