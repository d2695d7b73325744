using Rondo.Core;
using Rondo.Core.Admission;
using Rondo.Core.Sharing;
using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Interface.Reading;

/// <summary>Gets a chunk from its first copy, and from the next when that one fails, hangs or gives wrong bytes.</summary>
internal sealed class ChunkReader(
    NodeContext node,
    PeerCalls peers,
    PeerHealth health,
    LinkPacer pacer,
    Pacer processor,
    CacheDisk cache,
    TimelineCatalog catalog,
    InterfaceMetrics metrics)
{
    /// <summary>Stands in a list of holders for this node's own cache.</summary>
    public const string OwnCache = "cache";

    /// <summary>A chunk may share its link with a few others, so it is given this many times its own time there.</summary>
    private const int TransferAllowance = 3;

    /// <summary>Leaves a player that is far ahead time for its answer before it gives the request up.</summary>
    private static readonly TimeSpan MaxProcessorWait = TimeSpan.FromSeconds(3);

    /// <summary>A link counts as narrow for a chunk that takes longer than this on it.</summary>
    private static readonly TimeSpan SlowTransfer = TimeSpan.FromMilliseconds(100);

    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(250);

    /// <param name="early">Whether a player waits for a chunk that is not due for a long while.</param>
    /// <exception cref="ViewerException">No copy could be read in time.</exception>
    public async Task<ChunkBuffer> ReadAsync(ChunkRead read, bool early, CancellationToken cancel)
    {
        var isForViewer = read.Purpose == ReadRequest.Types.Purpose.Stream;
        read = read with { Turn = isForViewer ? TimeSpan.Max(read.Turn, node.Now) : Turns.ForSpare(node.Now) };
        await WaitForProcessorAsync(read, cancel);
        if (SourcesOf(read) is [var first, ..])
        {
            await pacer.WaitForTurnAsync(first, read.Segment.Chunk.Length, read.Turn, PacedDeadlineOf(read), cancel);

            // Reads that the disks put off would reach a narrow link together, long after their turns on it.
            var isSlowOnLink = pacer.TransferTime(first, read.Segment.Chunk.Length) > SlowTransfer;
            read = read.Reservation != 0 && isSlowOnLink ? read with { Turn = node.Now } : read;
        }

        var now = node.Now;
        TimeSpan? giveUpAt = early ? null : TimeSpan.Max(read.Due, now) + Timeouts.LastRead;
        var hedgeAt = SecondCopyTimeOf(read, now);
        var name = read.Segment.Title.Id.Name;
        for (var isFirstTry = true; ; isFirstTry = false)
        {
            var attempt = await TryCopiesAsync(read, hedgeAt, hasTurn: isFirstTry, cancel);
            if (attempt.Buffer is { } buffer)
            {
                return buffer;
            }

            cancel.ThrowIfCancellationRequested();

            // An early read may have waited long for spare time, and that should not cost it its second try.
            giveUpAt ??= node.Now + Timeouts.LastRead;
            if (node.Now > giveUpAt)
            {
                node.Log.ChunkUnavailable(read.Segment.Id.Index, read.Segment.Id.Strand, name, attempt.Cause);
                throw ViewerException.Unavailable($"No copy of this chunk can be read ({attempt.Cause}).");
            }

            // The chunk may have moved, so the next round goes by the latest map.
            await node.Clock.DelayAsync(RetryPause, cancel);
            read = read with { Placed = await catalog.RefreshAsync(read.Placed) ?? throw ContentVersions.Gone(name) };
        }
    }

    /// <summary>When the next copy is asked too, though the first one's node seems healthy.</summary>
    private static TimeSpan SecondCopyTimeOf(ChunkRead read, TimeSpan now)
    {
        if (read.HasFallback)
        {
            return now + Timeouts.LastRead;
        }

        // A disk takes a reserved read of another's chunk as a sign that the other has failed, and puts it among its own deadlines.
        // So the first node is given until the read is due. One that is past due already is for a player that stepped back, and
        // waits for spare time like a read with no reservation.
        return read.Reservation == 0 || read.Due < now ? now + Timeouts.SpareRead : read.Due;
    }

    private static async Task DiscardAsync(Task<Attempt> attempt) => (await attempt).Buffer?.Dispose();

    /// <summary>
    /// A player that is far ahead would wait for a full link until all others had caught up. So its read counts as due once it has
    /// waited as long as its chunk plays, and it then takes no more than it has booked.
    /// </summary>
    private TimeSpan? PacedDeadlineOf(ChunkRead read) =>
        read.Reservation == 0 ? null : TimeSpan.Min(read.Due, node.Now + node.Spec.Admission.ReadAhead.Value + read.Segment.Duration);

    /// <summary>Players that fill their buffers would take all the processor time, and hold up due reads and heartbeats.</summary>
    private async ValueTask WaitForProcessorAsync(ChunkRead read, CancellationToken cancel)
    {
        var work = Work.Of(read.Segment.Chunk.Length);
        if (read.Reservation == 0)
        {
            await processor.WaitForTurnAsync(work, read.Turn, overdueAt: null, latest: null, cancel);
            return;
        }

        // The processor's rate is only an estimate, so it never holds back a read that the schedule has reached.
        var latest = TimeSpan.Min(read.Due - node.Spec.Admission.ReadAhead.Value, (read.AskedAt ?? node.Now) + MaxProcessorWait);
        await processor.WaitForTurnAsync(work, read.Turn, overdueAt: null, latest, cancel);
    }

    private IReadOnlyList<string> SourcesOf(ChunkRead read)
    {
        var holders = health.HealthyFirst(read.Placed.HoldersOf(read.Segment));
        return !read.ReservedOnStorage && cache.Has(read.Segment.Title.Id) ? [OwnCache, .. holders] : holders;
    }

    /// <summary>A slow read is not given up when the next copy is asked: whichever answers first wins.</summary>
    /// <param name="hasTurn">Whether the read has had its turn on the link from the first copy.</param>
    private async Task<Attempt> TryCopiesAsync(ChunkRead read, TimeSpan hedgeAt, bool hasTurn, CancellationToken cancel)
    {
        var sources = SourcesOf(read);
        var bytes = read.Segment.Chunk.Length;
        var running = new List<Task<Attempt>>(sources.Count);
        var result = new Attempt(null, "every copy is lost");
        using var settled = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        for (var next = 0; result.Buffer is null && !cancel.IsCancellationRequested && (next < sources.Count || running.Count > 0); next++)
        {
            var isLast = next >= sources.Count - 1;
            if (next > 0 && next < sources.Count)
            {
                metrics.Failovers.Inc();
            }

            if (next < sources.Count)
            {
                var onlyHope = isLast && running.Count == 0;
                running.Add(TryCopyInTurnAsync(read, sources[next], hasTurn && next == 0, onlyHope, settled.Token));
            }

            await (isLast ? Task.WhenAny(running) : WaitOrHedgeAsync(running, sources[next], bytes, hedgeAt));
            if (running.Find(attempt => attempt.IsCompleted) is { } ended)
            {
                running.Remove(ended);
                result = await ended;
            }
        }

        settled.Cancel();
        running.ForEach(loser => _ = DiscardAsync(loser));
        return result;
    }

    /// <summary>Waits until a read ends, the latest one's time is up, or its node misses a heartbeat.</summary>
    private async Task WaitOrHedgeAsync(List<Task<Attempt>> running, string latest, int bytes, TimeSpan hedgeAt)
    {
        var minWait = Timeouts.LateRead + (TransferAllowance * pacer.TransferTime(latest, bytes));
        var hedge = new TaskCompletionSource();
        using var timer = node.Clock.After(TimeSpan.Max(hedgeAt - node.Now, minWait), () => hedge.TrySetResult());
        using var suspicion = health.SuspicionOf(latest).Register(() => hedge.TrySetResult());
        await Task.WhenAny([.. running, hedge.Task]);
    }

    /// <summary>A failed node's reads all move at once. If they shared a link evenly, the most urgent would come with the last.</summary>
    private async Task<Attempt> TryCopyInTurnAsync(ChunkRead read, string source, bool hasTurn, bool onlyHope, CancellationToken cancel)
    {
        // A chunk whose copies are all down is tried again and again, ahead of all others. It must not keep them from the link.
        var bytes = read.Segment.Chunk.Length;
        var takesTurn = !hasTurn && !health.Failed.Contains(source);
        if (takesTurn)
        {
            await pacer.WaitForTurnAsync(source, bytes, read.Turn, PacedDeadlineOf(read), cancel);
        }

        var turnBegan = node.Now;
        var attempt = await TryCopyAsync(read, source, onlyHope, cancel);
        if ((hasTurn || takesTurn) && !attempt.UsedLink && !cancel.IsCancellationRequested)
        {
            pacer.Refund(source, bytes, turnBegan);
        }

        return attempt;
    }

    /// <param name="onlyHope">With no copy left to try, a node that seems dead is still worth waiting for.</param>
    private async Task<Attempt> TryCopyAsync(ChunkRead read, string source, bool onlyHope, CancellationToken cancel)
    {
        using var givenUp = CancellationTokenSource.CreateLinkedTokenSource(cancel, onlyHope ? default : health.FailureOf(source));
        var timeout = TimeSpan.Max(read.Due - node.Now, TimeSpan.Zero) + Timeouts.LastRead;
        var request = read.ToRequest(node.Now);
        var reply = source == OwnCache
            ? await cache.ReadAsync(request, timeout, givenUp.Token)
            : await peers.CallAsync(source, timeout, (peer, options) => peer.ReadChunkAsync(request, options), givenUp.Token);
        if (reply.Value is not { } buffer)
        {
            return new(null, $"{source}: {reply.Code}");
        }

        if (buffer.Checksum != read.Segment.Chunk.Checksum)
        {
            buffer.Dispose();
            return new(null, $"{source}: wrong bytes", UsedLink: true);
        }

        metrics.CountRead(read, source);
        return new(buffer, "", UsedLink: true);
    }

    /// <summary>The chunk, or else why it could not be read.</summary>
    private readonly record struct Attempt(ChunkBuffer? Buffer, string Cause, bool UsedLink = false);
}
