using Grpc.Core;
using Rondo.Core.Titles;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using static Rondo.Protocol.ArchiveChange;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>The calls that control and the interface nodes make about the bucket.</summary>
internal sealed class ArchiveService(NodeContext node, PackDisk store, PeerCalls peers, ArchiveAccess archive, RecallQueue recalls)
    : Archive.ArchiveBase
{
    /// <summary>A write that control has not asked about for this long is no longer wanted, or has been given to another node.</summary>
    private static readonly TimeSpan WriteLease = TimeSpan.FromSeconds(15);

    /// <summary>A question about a write is held this long, so that a short one is answered when it ends.</summary>
    private static readonly TimeSpan AnswerWithin = TimeSpan.FromSeconds(2);

    private readonly Dictionary<ObjectVersion, Write> _writes = [];

    public override async Task<ArchiveListing> ListArchive(Empty request, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var listing = await ReadArchiveOwner(request, context);
        var notes = await archive.ListAsync(ArchiveFormat.Notes, cancel);
        var titles = await archive.ListAsync(ArchiveFormat.Titles, cancel);
        listing.Specs.Add((await archive.ListAsync(ArchivedSpec.Root, cancel)).Keys);
        listing.Entries.Add(await node.Workers.RunAsync(() => ArchiveFormat.EntriesOf(notes.Keys.Concat(titles.Keys)).ToList()));
        return listing;
    }

    public override async Task<ArchiveListing> ReadArchiveOwner(Empty request, ServerCallContext context) =>
        new() { OtherOwner = await archive.Ownership.OtherOwnerAsync(context.CancellationToken) ?? "" };

    public override Task<ArchiveInspection> InspectArchived(InspectRequest request, ServerCallContext context) =>
        new ArchiveInspector(node, archive).InspectAsync(request, context.CancellationToken);

    public override async Task<Empty> WriteArchivedSpec(SpecChange request, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var file = ArchivedSpec.Among([request.Key]).Single();
        var writes = request.ResourceJson.Length > 0;
        await archive.Ownership.RequireAsync(cancel);
        if (writes)
        {
            await archive.PutAsync(file.Key, ArchiveFormat.Seal(new ArchiveRecord { ResourceJson = request.ResourceJson }), cancel);
        }

        var others = ArchivedSpec.Among((await archive.ListAsync(file.Folder, cancel)).Keys).Where(other => other != file);
        foreach (var earlier in others.Where(other => string.CompareOrdinal(other.Stamp, file.Stamp) <= 0))
        {
            await archive.DeleteAsync(earlier.Key, cancel);
        }

        return new();
    }

    public override async Task<Empty> ChallengeArchiveOwner(Empty request, ServerCallContext context)
    {
        await archive.Ownership.ChallengeAsync(context.CancellationToken);
        return new();
    }

    public override async Task<Empty> TakeOverArchive(Empty request, ServerCallContext context)
    {
        await archive.Ownership.TakeOverAsync(context.CancellationToken);
        return new();
    }

    public override Task<ArchivedObjects> ReadArchivedObjects(ArchivedObjectsRequest request, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var library = new ArchivedLibrary(folder => archive.ListAsync(folder, cancel), key => archive.ReadRecordAsync(key, cancel));
        return library.ReadPageAsync(request.After);
    }

    public override async Task<StoreProgress> StoreInArchive(PackLabel request, ServerCallContext context)
    {
        var id = request.Id.ToVersion();
        if (!_writes.TryGetValue(id, out var write))
        {
            var writer = new ArchiveWriter(node, store, peers, archive, request);
            var lease = node.Clock.CancelAfter(WriteLease);
            write = new(writer, lease, writer.WriteAsync(lease.Token));
            _writes.Add(id, write);
            lease.Token.Register(() => node.Loop.Post(() => Forget(id, write)));
        }

        write.Lease.CancelAfter(WriteLease);
        await Task.WhenAny(write.Ended, node.Clock.DelayAsync(AnswerWithin));
        if (!write.Ended.IsCompleted)
        {
            return new() { Progress = write.Writer.Progress };
        }

        Forget(id, write);
        return write.Ended.IsCompletedSuccessfully
            ? new() { Progress = 1, IsDone = true }
            : throw CallFaults.Unavailable(write.Ended.Exception?.InnerException?.Cause() ?? "The write was given up.");
    }

    public override async Task<Empty> ChangeArchived(ArchiveChange request, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var id = request.Id.ToVersion();
        await archive.Ownership.RequireAsync(cancel);
        if (request.ChangeCase == ChangeOneofCase.DeleteAt)
        {
            await archive.PutAsync(ArchiveFormat.DeleteAtKey(id, request.DeleteAt), [], cancel);
            return new();
        }

        // The record goes first and the notes last, so that a deletion that breaks off is neither adopted nor forgotten.
        var isUnfinished = request.ChangeCase == ChangeOneofCase.DeleteUnfinished && await archive.ReadRecordAsync(id, cancel) is null;
        if (isUnfinished || request.ChangeCase == ChangeOneofCase.Delete)
        {
            await DeleteAsync([ArchiveFormat.TitleKey(id)]);
            await DeleteAsync((await archive.ListAsync(ArchiveFormat.DataFolder(id), cancel)).Keys);
        }
        else if (request.ChangeCase != ChangeOneofCase.Keep)
        {
            return new();
        }

        await DeleteAsync((await archive.ListAsync(ArchiveFormat.NoteFolder(id), cancel)).Keys);
        return new();

        async Task DeleteAsync(IEnumerable<string> keys)
        {
            foreach (var key in keys)
            {
                await archive.DeleteAsync(key, cancel);
            }
        }
    }

    public override Task<RecallProgress> Recall(RecallRequest request, ServerCallContext context) => recalls.AskAsync(request);

    private void Forget(ObjectVersion id, Write write)
    {
        if (_writes.GetValueOrDefault(id) == write)
        {
            _writes.Remove(id);
        }
    }

    private sealed record Write(ArchiveWriter Writer, CancellationTokenSource Lease, Task Ended);
}
