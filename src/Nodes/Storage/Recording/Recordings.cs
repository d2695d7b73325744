using Grpc.Core;
using Rondo.Core.Titles;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Storage.Recording;

/// <summary>The broadcasts that a storage node records. The map says which there are, and when each is to be sealed.</summary>
internal sealed class Recordings
{
    /// <summary>A recording that has got nothing for this long was refused elsewhere, and gives its bookings back.</summary>
    private static readonly TimeSpan EmptyFor = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(2);

    private readonly Dictionary<ObjectVersion, LiveRecording> _recordings = [];
    private readonly Dictionary<ObjectVersion, FeedNote> _notes = [];
    private readonly HashSet<LiveRecording> _busy = [];
    private readonly HashSet<LiveRecording> _sealed = [];
    private readonly SharedLoads<ObjectVersion, LiveRecording> _beginning = new();
    private readonly NodeContext _node;
    private readonly PackDisk _store;
    private readonly PeerCalls _peers;

    /// <summary>Blocks while it reads the volume, so it is built before the node starts.</summary>
    public Recordings(NodeContext node, PackDisk store, PeerCalls peers)
    {
        _node = node;
        _store = store;
        _peers = peers;
        foreach (var (file, journal) in store.Disk.Volume.Recordings.Scan())
        {
            if (store.Folder.TryBegin(journal[0].Label, rebuilding: false) is { } work)
            {
                Add(work, file).Restore(journal);
            }
        }
    }

    public LiveRecording? Find(VersionRef? id) => id is null ? null : _recordings.GetValueOrDefault(id.ToVersion());

    /// <exception cref="RpcException">The map has no such broadcast, or it is ending.</exception>
    public async Task<(LiveRecording Recording, LiveRecord Live)> FindOrBeginAsync(VersionRef id)
    {
        var live = _node.Map.BroadcastOf(id.ToVersion()) is { IsEnding: false } found
            ? found
            : throw CallFaults.Of(StatusCode.FailedPrecondition, $"The map of {_node.Name} has no such broadcast.");
        return (Find(id) ?? await _beginning.GetAsync(id.ToVersion(), () => BeginAsync(live.Label)), live);
    }

    public void Note(FeedNote note) => _notes[note.Id.ToVersion()] = note;

    public IEnumerable<RecordingReport> Reports()
    {
        foreach (var id in _recordings.Keys.Union(_notes.Keys))
        {
            var recording = _recordings.GetValueOrDefault(id);
            var report = recording?.Report() ?? new() { Label = new() { Id = id.ToRecord() } };
            var note = _notes.GetValueOrDefault(id) ?? new();
            report.Size = note.Size;
            report.Problems.Add(note.Problems);
            report.Problems.Add(recording?.Booking.IsShortOfSpace == true ? [$"{_node.Name} is running out of space."] : []);
            yield return report;
        }
    }

    public void Tick()
    {
        foreach (var id in _notes.Keys.Where(id => _node.Map.BroadcastOf(id) is null))
        {
            _notes.Remove(id);
        }

        foreach (var recording in _recordings.Values.ToList())
        {
            recording.Chunks.ForgetOld();

            // It keeps its booking while its sender is away, so that viewers cannot take its place.
            if (recording.Live is { IsEnding: false } live && (recording.Journal.Count > 0 || recording.Booking.IsHeld))
            {
                recording.Booking.Renew(live, recording.Journal.Count);
            }
            else
            {
                recording.Booking.Release();
            }

            if (_busy.Add(recording))
            {
                _node.Loop.Start(() => TendAsync(recording));
            }
        }
    }

    private LiveRecording Add(PackWork work, IRecordingFile file)
    {
        var recording = new LiveRecording(_node, _store, _peers, work, file);
        _recordings.Add(work.Key.Object, recording);
        return recording;
    }

    private async Task<LiveRecording> BeginAsync(PackLabel label)
    {
        var work = _store.Folder.TryBegin(label, rebuilding: false) ?? throw CallFaults.Invalid("That version is stored already.");
        try
        {
            return Add(work, await _store.Disk.RunUnscheduledAsync(() => _store.Disk.Volume.Recordings.Begin(label)));
        }
        catch
        {
            work.Dispose();
            throw;
        }
    }

    private async Task TendAsync(LiveRecording recording)
    {
        try
        {
            if (await HasEndedAsync(recording))
            {
                _recordings.Remove(recording.Work.Key.Object);
                _sealed.Remove(recording);
                await recording.CloseAsync();
            }
        }
        catch (Exception error) when (error is RpcException or IOException or UnauthorizedAccessException or OperationCanceledException)
        {
            _node.Log.RecordingHeld(recording.Work.Key.Name, error.Cause());
            await _node.Clock.DelayAsync(RetryPause);
        }

        _busy.Remove(recording);
    }

    /// <summary>A sealed one stays until the map has its pack, since other nodes follow its steps until then.</summary>
    private async Task<bool> HasEndedAsync(LiveRecording recording)
    {
        var (work, live) = (recording.Work, recording.Live);
        var isEmpty = recording is { Journal.Count: 0, Chunks.IsEmpty: true } && recording.Silence > EmptyFor;
        if (work.Cancelled.IsCancellationRequested || isEmpty)
        {
            return true;
        }

        if (_sealed.Contains(recording))
        {
            return live is null;
        }

        if (live is { Records: true, FinalSteps: > 0 } || (live is null && StoredTitle.Find(_node.Map, work.Key.Object) is not null))
        {
            await recording.SealAsync(live?.FinalSteps);
            work.Dispose();
            _sealed.Add(recording);
        }
        else if (live is not null)
        {
            await recording.TendAsync(live);
        }

        return false;
    }
}
