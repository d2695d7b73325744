using Rondo.Core.Scheduling;

namespace Rondo.Nodes.Storage.Disks;

/// <summary>Blocking work that takes its turn on a disk.</summary>
internal sealed class DiskJob(ReadPurpose purpose, long address, int bytes, Action work) : DiskRead(purpose, address, bytes)
{
    /// <summary>Writing a pack or reading its index takes disk time too, but is not counted as a read.</summary>
    public bool IsChunkRead { get; init; }

    /// <summary>Work for the processor that follows a successful job, and that must not be timed as the disk's.</summary>
    public Action? Afterwards { get; init; }

    public Exception? Failure { get; private set; }

    public TaskCompletionSource Done { get; } = new();

    public void Run()
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            Failure = error;
        }
    }

    public void Finish()
    {
        if (Failure is null)
        {
            Afterwards?.Invoke();
        }
    }
}
