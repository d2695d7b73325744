using Grpc.Core;
using Rondo.Core.Planning;
using Rondo.Core.Recalls;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>Begins a node's recalls, and says when a viewer may start on one.</summary>
internal sealed class RecallQueue
{
    /// <summary>Recalls that viewers have asked for. This bounds how much of a disk a crawler can turn over at a time.</summary>
    private const int MaxRecalls = 8;

    /// <summary>Control's recalls begin only while there are fewer than this, which leaves the rest to viewers.</summary>
    private const int MaxForControl = 2;

    /// <summary>Covers the time between a viewer's question and control's learning that the title is in use.</summary>
    private static readonly TimeSpan AskLasts = TimeSpan.FromSeconds(20);

    private static readonly TimeSpan RoomAskLasts = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan UnknownWait = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ObstacleWait = TimeSpan.FromSeconds(10);

    /// <summary>A crowd that waits for one point of one title gets one answer for this long.</summary>
    private static readonly TimeSpan AnswerLasts = TimeSpan.FromMilliseconds(50);

    private readonly NodeContext _node;
    private readonly PackDisk _store;
    private readonly ArchiveAccess _archive;
    private readonly Dictionary<ObjectVersion, Recall> _running = [];
    private readonly Dictionary<ObjectVersion, TimeSpan> _askedAt = [];
    private readonly Dictionary<ObjectVersion, (long Bytes, TimeSpan At)> _lackingRoom = [];
    private (RecallRequest Question, RecallProgress Answer, TimeSpan At)? _lastAnswer;

    public RecallQueue(NodeContext node, PackDisk store, ArchiveAccess archive)
    {
        _node = node;
        _store = store;
        _archive = archive;
        Fetcher = new(node, archive, _running.Values);
    }

    public RecallFetcher Fetcher { get; }

    /// <summary>The room that recalls are waiting for.</summary>
    public long WantedBytes => _lackingRoom.Values.Sum(lack => lack.Bytes);

    public int Count => _running.Count;

    public Recall? Find(ObjectVersion id) => _running.GetValueOrDefault(id);

    /// <summary>Whether a viewer has lately been told about this version, so that its packs must stay.</summary>
    public bool IsAskedFor(ObjectVersion id) => _askedAt.ContainsKey(id);

    /// <summary>Call this about once a second.</summary>
    public void Tick()
    {
        foreach (var recall in _running.Values)
        {
            recall.RenewBookings();
            recall.ProgressedAt = Fetcher.Trouble is null ? _node.Now : recall.ProgressedAt;
        }

        _askedAt.Where(ask => _node.Now - ask.Value > AskLasts).ToList().ForEach(ask => _askedAt.Remove(ask.Key));
        _lackingRoom.Where(lack => _node.Now - lack.Value.At > RoomAskLasts).ToList().ForEach(lack => _lackingRoom.Remove(lack.Key));
    }

    public async Task<RecallProgress> AskAsync(RecallRequest request)
    {
        var id = request.Label?.Id?.ToVersion() ?? throw CallFaults.Invalid("A recall needs a label.");
        if (request.HasFromSeconds)
        {
            _askedAt[id] = _node.Now;
        }

        try
        {
            if (await BeginAsync(request.Label, forViewer: request.HasFromSeconds) is not { } recall)
            {
                return new();
            }

            if (_lastAnswer is not { } last || _node.Now - last.At > AnswerLasts || !last.Question.Equals(request))
            {
                last = (request, request.HasFromSeconds ? Answer(recall, request) : Waiting(UnknownWait), _node.Now);
                _lastAnswer = last;
            }

            return last.Answer;
        }
        catch (RpcException error)
        {
            return Waiting(ObstacleWait, error.Status.Detail);
        }
    }

    /// <returns>Null when the node has its pack.</returns>
    /// <exception cref="RpcException">It cannot begin now.</exception>
    public async Task<Recall?> BeginAsync(PackLabel label, bool forViewer)
    {
        var id = label.Id.ToVersion();
        var placement = label.Placement.ToCheckedPlacement();
        bool Serves(PackLabel other) => other.Placement is { } theirs && placement.GivesSameChunks(theirs.ToPlacement(), _node.Name);
        bool IsStored() => _store.Folder.Find(id).Exists(pack => pack.Damage is null && Serves(pack.Label));
        if (IsStored() || Find(id)?.Work.Label.Equals(label) == true)
        {
            return Find(id)?.Work.Label.Equals(label) == true ? Find(id) : null;
        }

        RequireInMap(label);
        if (Find(id) is { } outdated)
        {
            outdated.Work.Cancel();
            await outdated.Ended;
        }

        var archived = await _archive.TitleAsync(id);
        var owed = await _node.Workers.RunAsync(() =>
            archived.Title.Owed((kind, chunk) => placement.Holds(_node.Name, kind, chunk)).OrderBy(chunk => chunk.Start).ToArray());

        // A slow bucket leaves time for the object to be deleted, and nothing would then delete this pack.
        RequireInMap(label);
        return Find(id) ?? (IsStored() ? null : Begin(label, archived, owed, forViewer ? MaxRecalls : MaxForControl));
    }

    private static RecallProgress Waiting(TimeSpan wait, string? obstacle = null) =>
        new() { WaitMs = Math.Max(1, (long)wait.TotalMilliseconds), Obstacle = obstacle ?? "" };

    private void RequireInMap(PackLabel label)
    {
        if (!label.Equals(_node.Map.ColdLabelOf(label.Id.ToVersion())))
        {
            throw CallFaults.Unavailable($"{_node.Name} has not heard yet that the title is in the archive.");
        }
    }

    private Recall Begin(PackLabel label, ArchivedTitle archived, ChunkToLay[] owed, int maxRecalls)
    {
        var id = archived.Title.Id;
        var bytes = owed.Sum(chunk => DiskModel.Aligned(chunk.Bytes) + PackEntry.Size)
            + archived.Record.Title.CalculateSize() + DiskModel.Aligned(DiskModel.PageBytes + label.CalculateSize());
        if (_running.Count >= maxRecalls)
        {
            throw CallFaults.Full($"{_node.Name} is recalling as many titles as it may.");
        }

        if (bytes > _store.Folder.FreeBytes)
        {
            var canFit = bytes <= _store.Folder.Size && _running.Count + _lackingRoom.Keys.Count(other => other != id) < maxRecalls;
            if (canFit)
            {
                _lackingRoom[id] = (bytes, _node.Now);
            }

            throw CallFaults.Full($"{_node.Name} has no room for it yet.");
        }

        var work = _store.Folder.TryBegin(label, rebuilding: true) ?? throw CallFaults.Unavailable($"{_node.Name} is busy with its pack.");
        _store.Folder.Prepay(work, bytes);
        _lackingRoom.Remove(id);
        var recall = new Recall(_node, _store, work, archived, owed);
        _running.Add(id, recall);
        _node.Loop.Start(() => RunAsync(recall));
        return recall;
    }

    private async Task RunAsync(Recall recall)
    {
        var work = recall.Work;
        try
        {
            await recall.RunAsync(Fetcher.FetchMore, async () => await RestorePreviewsAsync(work).Ended());
            _node.Log.PackRecalled(work.Key);
        }
        catch (Exception error)
        {
            // One pack's trouble, whatever it is, must not end the node.
            if (!work.Cancelled.IsCancellationRequested)
            {
                work.Failure = error.Cause();
                _node.Log.RebuildFailed(work.Key, work.Failure);
            }
        }

        await recall.DisposeAsync().AsTask().Ended();
        _running.Remove(work.Key.Object);
        work.Dispose();
        recall.End();
    }

    private async Task RestorePreviewsAsync(PackWork work)
    {
        if (!_store.Previews.Has(work.Key.Object) && await _archive.ReadPreviewsAsync(work.Key.Object, work.Cancelled) is { } previews)
        {
            await _store.Previews.PutAsync(previews);
        }
    }

    private RecallProgress Answer(Recall recall, RecallRequest request)
    {
        var now = _node.Now;
        var from = request.Whole ? 0 : request.FromSeconds;
        recall.Plan.WishFrom(from, now);
        Fetcher.FetchMore();

        // A viewer who needs all of it is like one who plays it all at once.
        var missing = recall.Plan.Needs(from, request.Whole ? double.PositiveInfinity : Math.Max(1, request.Rate)).ToList();

        // What an earlier viewer was promised for sooner is booked already.
        var chunks = recall.Plan.Chunks;
        var writes = missing.FindAll(need => chunks[need.Step].Reservation == 0 || now + need.Due < chunks[need.Step].Due);
        var steps = writes.Select(write => write.Step).ToHashSet();
        var owed = _running.Values.SelectMany(other => other.Plan.Owed(except: other == recall ? steps : []));
        var wait = Fetcher.Pace.WaitFor(owed, writes.ConvertAll(write => (now + write.Due, write.Bytes)), now);
        if (wait != TimeSpan.Zero || missing.Exists(need => need.Due <= TimeSpan.Zero))
        {
            // The lead need not be waited out, since the chunks within it only have to be there.
            return Waiting(wait is null ? UnknownWait : wait.Value - RecallPlan.Lead, Fetcher.Trouble);
        }

        return writes.Count > 0 && recall.Promise(writes) is { } refusal
            ? Waiting(refusal.RetryAfter, $"The disk of {_node.Name} is fully reserved.")
            : new();
    }
}
