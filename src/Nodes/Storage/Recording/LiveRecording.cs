using Grpc.Core;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Repair;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Recording;

/// <summary>One node's part of a broadcast: all of its steps, and the chunks that fall to the node. It ends as an ordinary pack.</summary>
internal sealed class LiveRecording(NodeContext node, PackDisk store, PeerCalls peers, PackWork work, IRecordingFile file)
{
    /// <summary>Its figures are reported, and old chunks dropped, once in this many steps.</summary>
    private const int BatchSteps = 5;

    /// <summary>A sender counts as away when a step is this late.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly Limiter _commits = new(permits: 1);
    private TaskCompletionSource _grown = new();
    private TimeSpan _heardAt = node.Now;
    private (long DurationMs, long Bitrate) _figures;

    /// <summary>The steps before this have all their chunks that belong here.</summary>
    private int _wholeUntil;

    public PackWork Work => work;

    public LiveJournal Journal { get; } = new();

    public RecordedChunks Chunks => field ??= new(node, store, work, file, Journal);

    public WriteBooking Booking { get; } = new(node, store, work);

    /// <summary>Completes at the next step.</summary>
    public Task Grown => _grown.Task;

    public TimeSpan Silence => node.Now - _heardAt;

    /// <summary>Null once the map has sealed it, or lost its object.</summary>
    public LiveRecord? Live => node.Map.BroadcastOf(work.Key.Object);

    /// <summary>For how long the next step has been overdue.</summary>
    private TimeSpan Lateness => Silence - (Journal.Duration - Journal.EndOf(Journal.Count - 2));

    public void Restore(IReadOnlyList<JournalEntry> journal)
    {
        Chunks.Restore(journal);
        foreach (var steps in journal.Select(entry => entry.Steps).OfType<LiveSteps>())
        {
            Journal.Take(steps);
        }

        Measure();
    }

    public void NoteSender() => _heardAt = node.Now;

    /// <summary>Steps that the node missed while it was away come from its peers first.</summary>
    public Task CommitAsync(LiveSteps steps, CancellationToken cancel) => _commits.RunAsync(async () =>
    {
        foreach (var peer in work.Label.Placement.Nodes.Where(peer => peer != node.Name))
        {
            while (!Journal.CanTake(steps)
                && await peers.FollowAsync(peer, work.Label.Id, Journal.Count, cancel) is { } missed
                && missed.Steps.LastOrDefault()?.Index >= Journal.Count)
            {
                await StoreAsync(missed);
            }
        }

        await (Journal.CanTake(steps) ? StoreAsync(steps) : throw CallFaults.Unavailable("No peer has sent the steps before these."));
        NoteSender();
        return true;
    });

    public RecordingReport Report() => new()
    {
        Label = work.Label,
        Steps = Journal.Count,

        // Control compares the nodes' lengths at the end.
        DurationMs = Live is { IsEnding: true } ? (long)Journal.Duration.TotalMilliseconds : _figures.DurationMs,
        Bitrate = _figures.Bitrate,
        IsSending = Journal.Count > 0 && Lateness < Patience,
        IsStale = Lateness.TotalMilliseconds > Live?.ReconnectMs,
        HasDropped = Chunks.FirstKept > 0,
        IsBooked = Booking.IsHeld,
    };

    /// <summary>Fetches the chunks that the node missed, and deletes those that have left the window of a feed that is not kept.</summary>
    public async Task TendAsync(LiveRecord live)
    {
        var keptFrom = Journal.Duration - TimeSpan.FromMilliseconds(live.WindowMs) - (2 * Airing.Afterlife);
        var first = Chunks.FirstKept;
        while (!live.Records && first < Journal.Count && Journal.EndOf(first) < keptFrom)
        {
            first++;
        }

        await (first >= Chunks.FirstKept + BatchSteps ? Chunks.DropBeforeAsync(first) : Task.CompletedTask);

        // The chunks of the last steps may still be on their way from the receiver.
        for (_wholeUntil = Math.Max(_wholeUntil, first); _wholeUntil < Journal.Count - BatchSteps; _wholeUntil++)
        {
            var step = _wholeUntil;
            if (Journal.Head!.Strands.Any(strand => Lacks(strand, step, Journal.ChunkAt(strand.Id, step))))
            {
                await FillAsync(Journal.ToFinalTitle(step + 1), step);
            }
        }
    }

    /// <summary>Turns the file into a pack where it lies.</summary>
    /// <param name="steps">Null when the node has to learn from a peer's pack where the broadcast ended.</param>
    public async Task SealAsync(int? steps)
    {
        var title = steps <= Journal.Count ? Journal.ToFinalTitle(steps.Value) : (await Copies().ReadTitleAsync()).Title;
        await FillAsync(title, first: 0);
        PackEntry[] entries = [.. title.Owed(IsOwed).Select(chunk => Chunks.Find(chunk.Strand, chunk.Index)!.Value)];
        Booking.Release();
        var draft = file.ToDraft(entries);
        await store.Disk.RunUnscheduledAsync(() => draft.Seal(title.ToRecord()));
        await store.Folder.PublishAsync(work, draft);
    }

    public async Task CloseAsync()
    {
        Booking.Release();
        Chunks.Dispose();
        work.Cancel();
        work.Dispose();
        await store.Disk.RunUnscheduledAsync(file.Dispose);
    }

    private bool IsOwed(StrandKind kind, int index) => work.Label.Placement.ToPlacement().Holds(node.Name, kind, index);

    private bool Lacks(Strand strand, int index, Chunk chunk) =>
        Chunks.Find(strand.Id, index)?.Checksum != chunk.Checksum && IsOwed(strand.Kind, index);

    private CopyReader Copies() => new(node, store, peers, work.Label.Id, work.Label.Placement.ToPlacement(), work.Cancelled);

    private async Task FillAsync(Title title, int first)
    {
        var missing =
            from index in Enumerable.Range(0, title.Strands[0].Chunks.Count).Skip(first)
            from strand in title.Strands
            where Lacks(strand, index, strand.ChunkAt(index))
            select title.ChunkToLay(strand.Id, index);
        foreach (var chunk in missing)
        {
            using var bytes = await Copies().ReadChunkAsync(title, chunk);
            await Chunks.PutAsync(title.Entry(chunk), bytes, new() { Purpose = ReadRequest.Types.Purpose.Background }, work.Cancelled);
        }
    }

    private async Task StoreAsync(LiveSteps steps)
    {
        var entry = new LiveSteps { Head = steps.Steps[0].Index == 0 ? steps.Head : null, Steps = { steps.Steps } };
        await store.Disk.RunUnscheduledAsync(() => file.Note(new() { Steps = entry }));

        // Control counts the steps once the nodes know that it is ending, so none may be listed after that.
        if (Live is not { IsEnding: false })
        {
            throw CallFaults.Of(StatusCode.FailedPrecondition, "The broadcast has ended.");
        }

        if (Journal.Take(steps))
        {
            if (Journal.Count % BatchSteps == 1 || _figures == default)
            {
                Measure();
            }

            Interlocked.Exchange(ref _grown, new()).SetResult();
        }
    }

    private void Measure() => _figures = ((long)Journal.Duration.TotalMilliseconds, Journal.BitrateOver(BatchSteps));
}
