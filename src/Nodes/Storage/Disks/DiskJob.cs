using Rondo.Core.Scheduling;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Disks;

/// <summary>Blocking work that takes its turn on a disk.</summary>
internal sealed class DiskJob(ReadPurpose purpose, long address, int bytes, Action work) : DiskRead(purpose, address, bytes)
{
    /// <summary>Writing a pack or reading its index takes disk time too, but is not counted as a read.</summary>
    public bool IsChunkRead { get; init; }

    /// <summary>Work for the processor that follows a successful job, and that must not be timed as the disk's.</summary>
    public Action? Afterwards { get; set; }

    public Exception? Failure { get; private set; }

    public TaskCompletionSource Done { get; } = new();

    /// <summary>Work that takes its turn as a read with this purpose, booking and deadline would.</summary>
    public static DiskJob For(ReadRequest request, long address, int bytes, bool isChunkRead, Action work) =>
        new(PurposeOf(request), address, bytes, work)
        {
            IsChunkRead = isChunkRead,
            Reservation = request.Reservation,
            Covers = request.Covers,
            Step = request.Step,
            TurnIn = TimeSpan.FromMilliseconds(Math.Clamp(request.TurnMs, 0, int.MaxValue)),
            Waited = TimeSpan.FromMilliseconds(Math.Clamp(request.WaitedMs, 0, int.MaxValue)),
            DueIn = TimeSpan.FromMilliseconds(Math.Clamp(request.DueMs, 0, int.MaxValue)),
        };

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

    private static ReadPurpose PurposeOf(ReadRequest request) => request.Purpose switch
    {
        ReadRequest.Types.Purpose.Stream => ReadPurpose.Stream,
        ReadRequest.Types.Purpose.Background => ReadPurpose.Background,
        _ => ReadPurpose.Spare,
    };
}
