using Rondo.Core.Scheduling;

namespace Rondo.Sidecar.Storage.Disks;

/// <summary>Blocking work that takes its turn on a disk.</summary>
internal sealed class DiskJob(ReadPurpose purpose, long address, int bytes, Action work) : DiskRead(purpose, address, bytes)
{
    /// <summary>Writing a pack or reading its index takes disk time too, but is not counted as a read.</summary>
    public bool IsChunkRead { get; init; }

    public Action Work { get; } = work;

    public TaskCompletionSource Finished { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}
