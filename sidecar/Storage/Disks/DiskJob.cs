using Rondo.Core.Scheduling;

namespace Rondo.Sidecar.Storage.Disks;

/// <summary>Blocking work that takes its turn on a disk.</summary>
internal sealed class DiskJob(ReadPurpose purpose, long address, int bytes, Action work) : DiskRead(purpose, address, bytes)
{
    /// <summary>Writes take disk time too, but are not counted as reads.</summary>
    public bool IsWrite { get; init; }

    public Action Work { get; } = work;

    public TaskCompletionSource Finished { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}
