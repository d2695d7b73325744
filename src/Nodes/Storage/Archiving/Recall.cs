using System.Runtime.ExceptionServices;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Recalls;
using Rondo.Core.Scheduling.Placing;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>One pack on its way from the bucket to the disk. Its chunks can be read as they arrive.</summary>
internal sealed class Recall : IAsyncDisposable
{
    private readonly NodeContext _node;
    private readonly PackDisk _store;
    private readonly PackWriter _writer;
    private readonly Dictionary<(int Strand, int Index), RecalledChunk> _chunks;
    private readonly Dictionary<RecalledChunk, TaskCompletionSource<PackEntry?>> _arrivals = [];
    private readonly Dictionary<RecalledChunk, CancellationTokenSource> _writing = [];
    private readonly List<ulong> _reservations = [];
    private readonly TaskCompletionSource _settled = new();
    private readonly TaskCompletionSource _ended = new();
    private Exception? _failure;
    private int _stored;
    private int _underWay;

    public Recall(NodeContext node, PackDisk store, PackWork work, ArchivedTitle archived, IEnumerable<ChunkToLay> owed)
    {
        _node = node;
        _store = store;
        _writer = new(node, store, work, work.Prepaid);
        Work = work;
        Archived = archived;
        Plan = new(owed);
        ProgressedAt = node.Now;
        _chunks = Plan.Chunks.ToDictionary(chunk => (chunk.Chunk.Strand, chunk.Chunk.Index));
    }

    public PackWork Work { get; }

    public ArchivedTitle Archived { get; }

    public RecallPlan Plan { get; }

    public bool WantsChunks { get; private set; }

    /// <summary>When a chunk last came, or it last had to wait its turn.</summary>
    public TimeSpan ProgressedAt { get; set; }

    /// <summary>Completes when the pack is in place, or has been given up.</summary>
    public Task Ended => _ended.Task;

    public RecalledChunk? Find(ReadRequest request) => _chunks.GetValueOrDefault((request.Strand, request.Index));

    /// <param name="begun">Called when it is ready for chunks.</param>
    /// <param name="finish">Called once the pack is in place, before it is listed as whole.</param>
    public async Task RunAsync(Action begun, Func<Task> finish)
    {
        using var deletion = Work.Cancelled.Register(() => _node.Loop.Post(() => Fail(new OperationCanceledException())));
        await _writer.BeginAsync();
        WantsChunks = _failure is null;
        begun();
        CheckSettled();
        await _settled.Task;
        if (_failure is not null)
        {
            ExceptionDispatchInfo.Throw(_failure);
        }

        await _writer.CommitAsync(Archived.Record.Title, isOwed: null, Work.Cancelled, keepsOrder: true);
        await finish();
    }

    public ValueTask DisposeAsync()
    {
        _reservations.ForEach(_store.Engine.Controller.Release);
        return _writer.DisposeAsync();
    }

    /// <summary>Lets the reads that still wait go on, to the pack or to the bucket.</summary>
    public void End()
    {
        _ended.SetResult();
        foreach (var arrival in _arrivals.Values.ToList())
        {
            arrival.TrySetResult(null);
        }
    }

    public void Fail(Exception error)
    {
        _failure ??= error;
        WantsChunks = false;
        CheckSettled();
    }

    public void Take(RecalledChunk chunk)
    {
        chunk.IsTaken = true;
        _underWay++;
    }

    /// <summary>Call this once for each chunk that was taken, whatever came of it.</summary>
    public void Return(RecalledChunk chunk)
    {
        _underWay--;
        if (!chunk.IsStored)
        {
            Plan.PutBack(chunk);
        }

        CheckSettled();
    }

    public async Task WriteAsync(RecalledChunk chunk, ChunkBuffer buffer)
    {
        PackEntry? entry = null;
        while (entry is null)
        {
            entry = await TryWriteAsync(chunk, buffer);
        }

        chunk.IsStored = true;
        _stored++;
        ProgressedAt = _node.Now;
        Work.Report((double)_stored / (Plan.Chunks.Count + 1));
        ArrivalOf(chunk).TrySetResult(entry);
    }

    /// <summary>Books the writes of these chunks on the disk, and has them fetched in time.</summary>
    /// <returns>Null when that is done.</returns>
    public Refusal? Promise(IReadOnlyList<PlannedRead> writes)
    {
        var reservation = _node.NewId();
        if (_store.Reserve(new DiskRequest(reservation, DiskDemand.Of(writes))) is { } refusal)
        {
            return refusal;
        }

        _reservations.Add(reservation);
        foreach (var write in writes)
        {
            Plan.Chunks[write.Step].Reservation = reservation;
            Plan.Promise(Plan.Chunks[write.Step], _node.Now + write.Due);
            _writing.GetValueOrDefault(Plan.Chunks[write.Step])?.Cancel();
        }

        // Bookings whose chunks have all come, or have passed to a later booking, would only hold time.
        var needed = Plan.Chunks.Where(chunk => !chunk.IsStored).Select(chunk => chunk.Reservation).ToHashSet();
        _reservations.FindAll(id => !needed.Contains(id)).ForEach(_store.Engine.Controller.Release);
        _reservations.RemoveAll(id => !needed.Contains(id));
        return null;
    }

    public void RenewBookings() => _reservations.RemoveAll(id => !_store.Engine.Controller.Renew(id, _node.Now));

    /// <summary>Waits for the chunk. Returns null when the recall has ended, and the chunk must be looked for elsewhere.</summary>
    public async Task<ChunkBuffer?> ReadAsync(RecalledChunk chunk, ReadRequest request, CancellationToken cancel)
    {
        if (await ArrivalOf(chunk).Task.WaitAsync(cancel) is { } entry && await _writer.TryReadAsync(entry, request, cancel) is { } buffer)
        {
            return buffer;
        }

        Fail(new IOException($"{Archived.Title.Entry(chunk.Chunk)} cannot be read back from the disk"));
        await Ended.WaitAsync(cancel);
        return null;
    }

    /// <summary>Null when the write was booked while it waited for the disk, and must queue again under that booking.</summary>
    private async Task<PackEntry?> TryWriteAsync(RecalledChunk chunk, ChunkBuffer buffer)
    {
        // Without a booking it queues with the viewers' early reads, so that one recall's booked writes cannot starve another's start.
        var turn = new ReadRequest { Purpose = ReadRequest.Types.Purpose.Stream, Reservation = chunk.Reservation, Step = chunk.Step };
        using var rebooked = CancellationTokenSource.CreateLinkedTokenSource(Work.Cancelled);
        _writing.Add(chunk, rebooked);
        try
        {
            return await _writer.AppendAtOnceAsync(Archived.Title.Entry(chunk.Chunk), buffer, turn, rebooked.Token);
        }
        catch (OperationCanceledException) when (!Work.Cancelled.IsCancellationRequested)
        {
            return null;
        }
        finally
        {
            _writing.Remove(chunk);
        }
    }

    private TaskCompletionSource<PackEntry?> ArrivalOf(RecalledChunk chunk)
    {
        _arrivals.TryAdd(chunk, new());
        return _arrivals[chunk];
    }

    private void CheckSettled()
    {
        if (_underWay == 0 && (_failure is not null || _stored == Plan.Chunks.Count))
        {
            WantsChunks = false;
            _settled.TrySetResult();
        }
    }
}
