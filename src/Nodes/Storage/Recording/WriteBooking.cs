using Grpc.Core;
using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Recording;

/// <summary>The disk time and the space that a broadcast's coming chunks are promised on one node.</summary>
internal sealed class WriteBooking(NodeContext node, PackDisk store, PackWork work)
{
    /// <summary>A little more than the receiver encodes sound at.</summary>
    private const long SoundBitrate = 192_000;

    /// <summary>How long after its arrival a chunk must be written.</summary>
    private static readonly TimeSpan WriteWithin = TimeSpan.FromSeconds(1);

    private readonly ulong _reservation = node.NewId();
    private TimeSpan? _bookedAt;

    public bool IsHeld => _bookedAt is not null;

    /// <summary>Set while the node lacks the space for all of the forecast.</summary>
    public bool IsShortOfSpace { get; private set; }

    /// <summary>Books a broadcast that is about to begin. It may use the headroom, since all its viewers depend on it.</summary>
    /// <exception cref="RpcException">RESOURCE_EXHAUSTED, with the cause.</exception>
    public void Admit(LiveRecord live, int next)
    {
        var refusal = Book(live, next, Precedence.Returning);
        if (refusal is not null || IsShortOfSpace)
        {
            Release();
            throw CallFaults.Full(refusal is null
                ? $"{node.Name} has no space for {Forecast.Horizon.TotalMinutes} minutes at live.maxBitrate."
                : $"The disk of {node.Name} is fully booked by viewers.");
        }
    }

    /// <summary>Keeps the booking of a broadcast that is under way, which nothing refuses.</summary>
    public void Renew(LiveRecord live, int next)
    {
        if (!(node.Now - _bookedAt < Forecast.RebookAfter) || !store.Engine.Controller.Renew(_reservation, node.Now))
        {
            Book(live, next, Precedence.Restored);
        }
    }

    /// <summary>For a sender that returns, whose chunks no longer come when they were booked for.</summary>
    public void Retime(LiveRecord live, int next) => Book(live, next, Precedence.Restored);

    public void Release()
    {
        _bookedAt = null;
        store.Engine.Controller.Release(_reservation);
        store.Folder.Count(work, -work.Prepaid);
        work.Prepaid = 0;
    }

    public ReadRequest TurnOf(int strand, int index) => new()
    {
        Purpose = ReadRequest.Types.Purpose.Stream,
        Reservation = _reservation,
        Step = (index * LiveJournal.Kinds.Length) + strand,
        DueMs = (long)WriteWithin.TotalMilliseconds,
    };

    private Refusal? Book(LiveRecord live, int next, Precedence precedence)
    {
        var placement = work.Label.Placement.ToPlacement();
        var lasts = TimeSpan.FromMilliseconds(live.ChunkMs);

        // The feed's own chunk stands in for one of the floor that is late, so a floor is booked at the feed's rate.
        var kinds = live.Ladder == nameof(LadderPolicy.None) ? LiveJournal.Kinds[..^1] : LiveJournal.Kinds;
        List<PlannedRead> writes =
        [
            .. from ahead in Enumerable.Range(0, (int)(Forecast.Horizon / lasts))
               from kind in kinds.Index()
               where placement.Holds(node.Name, kind.Item, next + ahead)
               let bitrate = kind.Item == StrandKind.Video ? live.MaxBitrate : SoundBitrate
               let step = TurnOf(kind.Index, next + ahead).Step
               select new PlannedRead(step, (lasts * (ahead + 1)) + WriteWithin, (int)(bitrate / 8 * lasts.TotalSeconds), lasts),
        ];
        _bookedAt = node.Now;
        var bytes = writes.Sum(write => (long)write.Bytes);
        var possible = Math.Min(bytes, work.Prepaid + store.Folder.FreeBytes);
        IsShortOfSpace = possible < bytes;
        store.Folder.Count(work, possible - work.Prepaid);
        work.Prepaid = possible;
        return writes.Count == 0 ? null : store.Reserve(new(_reservation, DiskDemand.Of(writes), precedence));
    }
}
