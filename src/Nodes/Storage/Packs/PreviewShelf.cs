using Grpc.Core;
using Rondo.Core.Scheduling;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>The previews on one disk. Every call blocks, as those of <see cref="IPackVolume"/> do.</summary>
internal interface IPreviewVolume
{
    IEnumerable<ObjectVersion> Scan();

    /// <summary>Null when they are missing or damaged.</summary>
    PreviewsRecord? Read(ObjectVersion id);

    void Write(PreviewsRecord previews);

    void Delete(ObjectVersion id);
}

/// <summary>
/// Keeps a version's poster and thumbnails for as long as the folder has a pack of it. They lie beside the packs, which never change,
/// and can be made again from the chunks.
/// </summary>
internal sealed class PreviewShelf
{
    private const int MaxBytes = 8 << 20;

    /// <summary>What the scheduler is told that a read of them takes.</summary>
    private const int UsualBytes = 512 << 10;

    private readonly PackDisk _store;
    private readonly HashSet<ObjectVersion> _stored;

    /// <summary>Writes and deletions go one at a time, so that the volume ends up as the set says.</summary>
    private readonly Limiter _changes = new(permits: 1);

    /// <summary>Blocks while it reads the volume, so it is built before the node starts.</summary>
    public PreviewShelf(NodeContext node, PackDisk store)
    {
        _store = store;
        _stored = [.. Volume.Scan()];
        foreach (var orphan in _stored.Where(id => !store.Folder.Knows(id)).ToList())
        {
            Volume.Delete(orphan);
            _stored.Remove(orphan);
        }

        store.Folder.Forgot += id =>
        {
            if (_stored.Contains(id))
            {
                node.Loop.Start(() => DeleteUnlessKnownAsync(id));
            }
        };
    }

    private IPreviewVolume Volume => _store.Disk.Volume.Previews;

    public bool Has(ObjectVersion id) => _stored.Contains(id);

    public async Task PutAsync(PreviewsRecord previews)
    {
        var id = previews.Id?.ToVersion() ?? default;
        if (previews.Id is null || !_store.Folder.Knows(id) || previews.CalculateSize() > MaxBytes)
        {
            throw CallFaults.Invalid($"Previews must be of a version that the node holds, and take at most {MaxBytes} bytes.");
        }

        await _changes.RunAsync(async () =>
        {
            try
            {
                await (Has(id) ? Task.CompletedTask : _store.Disk.RunUnscheduledAsync(() => Volume.Write(previews)));
                _store.Folder.MarkChanged(id.Name);
                return _stored.Add(id);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw CallFaults.Of(StatusCode.Internal, $"Cannot write the previews of {id}: {error.Message}");
            }
        });
        await DeleteUnlessKnownAsync(id);
    }

    public async Task<PreviewsRecord> GetAsync(ObjectVersion id, CancellationToken cancel)
    {
        PreviewsRecord? previews = null;
        if (Has(id))
        {
            await _store.Engine.RunAsync(new(ReadPurpose.Spare, 0, UsualBytes, () => previews = Volume.Read(id)), cancel);
        }

        if (previews is null && _stored.Remove(id))
        {
            // Control has them made again once no node has them.
            _store.Folder.MarkChanged(id.Name);
        }

        return previews ?? throw CallFaults.Missing($"This node has no previews of {id}.");
    }

    private Task<bool> DeleteUnlessKnownAsync(ObjectVersion id) => _changes.RunAsync(async () =>
    {
        var isOrphan = !_store.Folder.Knows(id) && _stored.Remove(id);
        await (isOrphan ? _store.Disk.RunUnscheduledAsync(() => Volume.Delete(id)) : Task.CompletedTask);
        return isOrphan;
    });
}
