using Rondo.Api.Clusters;
using Rondo.Core;
using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;

namespace Rondo.Simulation.World;

/// <summary>A device that does one job at a time, in order of arrival, and takes as long as its model says.</summary>
internal sealed class SimulatedDisk(VirtualTime time, SimulatedMachine machine, SimulatedProcess process) : IDisk
{
    private TimeSpan _freeAt;
    private TimeSpan _busy;

    public IPackVolume Volume => machine.Volume;

    /// <summary>The time spent on jobs so far.</summary>
    public TimeSpan Busy => _busy - TimeSpan.Max(_freeAt - time.Now, TimeSpan.Zero);

    /// <summary>There is no device to measure, so what a spec leaves out is taken from the 7200 rpm disk.</summary>
    public static DiskSettings SettingsOf(DiskSpec disk, AdmissionSpec admission) =>
        disk.ToSettings(admission, new RatedDisk(RotatingDisk.Of7200Rpm.Bandwidth, RotatingDisk.Of7200Rpm.Iops), sharers: 1);

    public Task<DiskSettings> RateAsync(DiskSpec disk, AdmissionSpec admission) =>
        Task.FromResult(machine.TuneDisk(SettingsOf(disk, admission)));

    public Task<TimeSpan> RunAsync(DiskJob job, TimeSpan holdFor)
    {
        var waitsFrom = TimeSpan.Max(_freeAt, time.Now);
        var taken = job.Expected * machine.DiskSlowness;
        _freeAt = TimeSpan.Max(waitsFrom, machine.DiskHungUntil) + taken;
        _busy += _freeAt - waitsFrom;
        var elapsed = _freeAt - waitsFrom;
        return process.RunAtAsync(_freeAt, () =>
        {
            job.Run();
            job.Finish();
            return elapsed;
        });
    }

    /// <summary>Labels, indexes and titles are small beside chunks, so this takes no time unless the disk hangs.</summary>
    public Task<T> RunUnscheduledAsync<T>(Func<T> work) => process.RunAtAsync(machine.DiskHungUntil, work);
}
