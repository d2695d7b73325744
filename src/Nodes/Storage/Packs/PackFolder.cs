using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rondo.Core;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Packs;

/// <summary>The packs on one volume: which exist, in what state, and how much space they take.</summary>
internal sealed class PackFolder
{
    /// <summary>Each holds a file open and up to one chunk in memory.</summary>
    private const int MaxWrites = 256;

    private readonly PackCatalog _catalog;
    private readonly IDisk _disk;
    private readonly ILogger _log;

    /// <summary>Files are moved into place and deleted one at a time, so that the volume ends up as the catalog says.</summary>
    private readonly Limiter _renames = new(permits: 1);
    private long _volumeFreeBytes;
    private long _claimedBytes;
    private int _writes;

    /// <summary>Blocks while it reads the volume, so it is built before the node starts.</summary>
    public PackFolder(NodeContext node, IDisk disk)
    {
        _catalog = new(firstRevision: node.NewId());
        _disk = disk;
        _log = node.Log;
        foreach (var pack in disk.Volume.Scan())
        {
            Replace(_catalog.FindOrAdd(pack.Key), pack);
            if (pack.Damage is not null)
            {
                _log.PackDamaged(pack.Key, pack.Damage);
            }
        }

        _volumeFreeBytes = disk.Volume.FreeBytes();
    }

    /// <summary>Raised when a pack's file is deleted, replaced or found gone.</summary>
    public event Action<StoredPack>? Removed;

    /// <summary>Raised when the last pack of a version has gone, and none is being made.</summary>
    public event Action<ObjectVersion>? Forgot
    {
        add => _catalog.Forgot += value;
        remove => _catalog.Forgot -= value;
    }

    /// <summary>The most that the packs may take. Lowering it deletes nothing.</summary>
    public long Size { get; set; }

    public long StoredBytes { get; private set; }

    public long FreeBytes => Math.Clamp(Size - StoredBytes - _claimedBytes, 0, _volumeFreeBytes);

    public long ClaimedBytes => _claimedBytes;

    public bool IsWriting => _writes > 0 || _claimedBytes > 0;

    public ulong Revision => _catalog.Revision;

    /// <summary>The packs of a version: whole ones first, then by latest generation.</summary>
    public List<StoredPack> Find(ObjectVersion version)
    {
        var packs = new List<StoredPack>(1);
        foreach (var slot in _catalog.Of(version.Name))
        {
            if (slot.Stored is { } pack && pack.Key.Version == version.Version)
            {
                packs.Add(pack);
            }
        }

        packs.Sort((one, other) => Preference(one).CompareTo(Preference(other)));
        return packs;
    }

    public StoredPack[] All() => [.. _catalog.All.Where(slot => !slot.IsForeign).Select(slot => slot.Stored).OfType<StoredPack>()];

    public Inventory List(ListRequest request) => _catalog.List(request);

    /// <summary>Whether it has a pack of the version, or is making one.</summary>
    public bool Knows(ObjectVersion version) => _catalog.Knows(version);

    public bool Holds(StoredPack pack) => _catalog.Holding(pack) is not null;

    public async Task MeasureFreeSpaceAsync() => _volumeFreeBytes = await _disk.RunUnscheduledAsync(_disk.Volume.FreeBytes);

    /// <param name="replace">Whether this takes over from work under way, and from a stored pack once it is committed.</param>
    /// <returns>Null when the pack is being made already, or is stored and is not a damaged one to rebuild.</returns>
    public PackWork? TryBegin(PackLabel label, bool rebuilding, bool replace = false)
    {
        var work = new PackWork(this, label, rebuilding);
        if (!rebuilding && _writes >= MaxWrites)
        {
            throw CallFaults.Full($"The node is writing {MaxWrites} packs already.");
        }

        var slot = _catalog.FindOrAdd(work.Key);
        if (slot.IsForeign)
        {
            throw CallFaults.Of(StatusCode.FailedPrecondition, $"The pack of {work.Key} is left alone: {slot.Stored!.Foreign}.");
        }

        var isWanted = slot.Stored is null || (rebuilding && slot.Stored.Damage is not null);
        if (!replace && (slot.Work is not null || !isWanted))
        {
            return null;
        }

        var superseded = slot.Work;
        _writes += rebuilding ? 0 : 1;
        slot.Work = work;
        work.StuckAt = slot.FailedRebuild?.StuckAt;
        _catalog.Changed(slot);
        superseded?.Cancel();
        return work;
    }

    /// <summary>Removes packs, and ends the work on them.</summary>
    /// <param name="version">Every version when empty.</param>
    /// <param name="generation">Every generation when null.</param>
    public Task DeleteAsync(string name, string version = "", int? generation = null) => _renames.RunAsync(async () =>
    {
        bool Matches(PackKey key) =>
            (version.Length == 0 || key.Version == version) && (generation is null || key.Generation == generation);

        foreach (var key in _catalog.Of(name).Where(slot => !slot.IsForeign).Select(slot => slot.Key).Where(Matches).ToArray())
        {
            await DeleteAsync(key);
        }

        return true;
    });

    public void MarkDamaged(StoredPack pack, string damage)
    {
        if (pack.Damage is null && _catalog.Holding(pack) is { } slot)
        {
            pack.Damage = damage;
            _log.PackDamaged(pack.Key, damage);
            _catalog.Changed(slot);
        }
    }

    /// <summary>Forgets a pack whose file someone else has removed.</summary>
    public void MarkVanished(StoredPack pack)
    {
        if (_catalog.Holding(pack) is { } slot)
        {
            _log.PackVanished(pack.Key);
            Replace(slot, null);
        }
    }

    public void SetLayout(StoredPack pack, PackLayout? layout)
    {
        pack.Layout = layout;
        MarkChanged(pack.Key.Name);
    }

    public void MarkChanged(string name) => _catalog.Changed(name);

    /// <summary>A pack that replaces a damaged one may count on that one's space.</summary>
    public void CheckRoom(PackWork work, long bytes)
    {
        var replaced = _catalog.Find(work.Key)?.Stored?.Bytes ?? 0;
        if (StoredBytes + _claimedBytes + bytes - replaced > Size)
        {
            throw CallFaults.Full(
                $"The node is full: {work.Key.Object} does not fit its size of {Size} bytes, of which {StoredBytes} are taken.");
        }
    }

    public void Claim(PackWork work, long bytes)
    {
        var prepaid = Math.Clamp(bytes, 0, work.Prepaid);
        if (prepaid == 0 || prepaid < bytes)
        {
            CheckRoom(work, bytes - prepaid);
        }

        work.Prepaid -= prepaid;
        work.Bytes += bytes - prepaid;
        _claimedBytes += bytes - prepaid;
    }

    /// <summary>Counts space that is taken already, whether or not it fits, or gives some back.</summary>
    public void Count(PackWork work, long bytes)
    {
        var counted = work.HasEnded ? 0 : Math.Max(bytes, -work.Bytes);
        work.Bytes += counted;
        _claimedBytes += counted;
    }

    /// <summary>Claims space ahead, so that nothing else can take it while viewers count on the pack.</summary>
    public void Prepay(PackWork work, long bytes)
    {
        Claim(work, bytes);
        work.Prepaid = bytes;
    }

    /// <summary>Moves a sealed draft into place. It is listed as whole only when its work ends, after the move is durable.</summary>
    public async Task PublishAsync(PackWork work, IPackDraft draft)
    {
        await _renames.RunAsync(async () =>
        {
            work.Cancelled.ThrowIfCancellationRequested();
            var pack = await _disk.RunUnscheduledAsync(draft.Publish);
            ReleaseClaim(work);
            var slot = _catalog.FindOrAdd(work.Key);
            slot.FailedRebuild = null;
            Replace(slot, pack);
            return true;
        });
        await _disk.RunUnscheduledAsync(() => _disk.Volume.Sync(work.Key));
    }

    public void End(PackWork work)
    {
        ReleaseClaim(work);
        _writes -= work.Rebuilding ? 0 : 1;
        if (_catalog.Find(work.Key) is { } slot && slot.Work == work)
        {
            slot.Work = null;
            slot.FailedRebuild = work.Failure is null ? null : work;
            _catalog.Changed(slot);
        }
    }

    private static (bool Damaged, int Age) Preference(StoredPack pack) => (pack.Damage is not null, -pack.Key.Generation);

    private async Task DeleteAsync(PackKey key)
    {
        if (_catalog.Find(key) is not { } slot)
        {
            return;
        }

        // The catalog forgets the pack first, so that no read takes its absence for a loss.
        var pack = slot.Stored;
        var work = slot.Work;
        slot.Work = null;
        slot.FailedRebuild = null;
        Replace(slot, null);
        work?.Cancel();
        try
        {
            await _disk.RunUnscheduledAsync(() => _disk.Volume.Delete(key));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Replace(_catalog.FindOrAdd(key), pack);
            throw CallFaults.Of(StatusCode.Internal, $"Cannot delete {key}: {error.Message}");
        }
    }

    private void ReleaseClaim(PackWork work)
    {
        _claimedBytes -= work.Bytes;
        work.Bytes = 0;
        Invariant.Check(_claimedBytes >= 0, "only space that was claimed is released");
    }

    private void Replace(PackSlot slot, StoredPack? pack)
    {
        if (slot.Stored is { } old)
        {
            Removed?.Invoke(old);
        }

        StoredBytes += (pack?.Bytes ?? 0) - (slot.Stored?.Bytes ?? 0);
        slot.Stored = pack;
        _catalog.Changed(slot);
    }
}
