using System.Runtime.InteropServices;
using Rondo.Protocol.Buffers;

namespace Rondo.Sidecar.Hosting;

/// <summary>
/// Gives memory back to the system while the process has no work. Pools, the collector and malloc all keep what the last busy spell
/// needed, and heartbeats alone fill the youngest generation. Smaller settings would do the same, but slow a busy node.
/// </summary>
/// <param name="readAllocated">The bytes allocated since the process started.</param>
/// <param name="collect">Frees what nothing refers to, and says how much processor time that took.</param>
internal sealed class IdleMemory(BufferPool buffers, Func<long> readAllocated, Func<TimeSpan> collect)
{
    public static readonly TimeSpan Period = TimeSpan.FromSeconds(10);

    /// <summary>Longer than most players leave between two chunks.</summary>
    private const int QuietPeriods = 3;

    /// <summary>Heartbeats and reports allocate less than this in a period.</summary>
    private const long BusyBytes = 4 << 20;

    /// <summary>Less garbage than this is not worth a collection.</summary>
    private const long WorthwhileBytes = 1 << 20;

    /// <summary>Collections take at most one part in this many of the time.</summary>
    private const int RestPerCost = 1000;

    /// <summary>Compacting the objects of a large library would hold up heartbeats, and free little of the whole.</summary>
    private const long MaxOldBytes = 32 << 20;

    private long _allocated;
    private long _allocatedAtRelease;
    private long _returns;
    private int _quiet;
    private TimeSpan _rest;

    /// <summary>It runs until the result is disposed.</summary>
    public static IDisposable Start()
    {
        var memory = new IdleMemory(BufferPool.Shared, () => GC.GetTotalAllocatedBytes(), Collect);
        var timer = new PeriodicTimer(Period);
        _ = Task.Run(async () =>
        {
            while (await timer.WaitForNextTickAsync())
            {
                memory.Tick();
            }
        });
        return timer;
    }

    public void Tick()
    {
        var (allocated, returns) = (readAllocated(), buffers.Returns);
        _quiet = allocated - _allocated < BusyBytes && returns == _returns ? _quiet + 1 : 0;
        (_allocated, _returns) = (allocated, returns);
        _rest -= Period;
        if (_quiet >= QuietPeriods && _rest <= TimeSpan.Zero && allocated - _allocatedAtRelease >= WorthwhileBytes)
        {
            _allocatedAtRelease = allocated;
            buffers.DropIdle();
            _rest = collect() * RestPerCost;
        }
    }

    private static TimeSpan Collect()
    {
        var began = Environment.CpuUsage.TotalTime;
        if (GC.GetGCMemoryInfo().GenerationInfo[GC.MaxGeneration].SizeAfterBytes <= MaxOldBytes)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        // Only glibc has it.
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out _))
        {
            _ = TrimMalloc(0);
        }

        return Environment.CpuUsage.TotalTime - began;
    }

    [DllImport("libc", EntryPoint = "malloc_trim")]
    private static extern int TrimMalloc(nuint pad);
}
