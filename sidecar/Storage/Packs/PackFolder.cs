using Grpc.Core;
using Microsoft.Extensions.Logging;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Sidecar.Storage.Disks;

namespace Rondo.Sidecar.Storage.Packs;

/// <summary>The packs in one folder: which exist, in what state, and how much space they take.</summary>
internal sealed class PackFolder
{
    /// <summary>Each holds a file open and up to one chunk in memory.</summary>
    private const int MaxWrites = 256;

    private readonly Lock _lock = new();
    private readonly PackCatalog _catalog = new();
    private readonly string _packs;
    private readonly string _drafts;
    private readonly ILogger _log;
    private long _claimedBytes;
    private int _writes;

    /// <summary>Reads the label of every pack, and removes what interrupted writes left.</summary>
    public PackFolder(string directory, long size, ILogger log)
    {
        _packs = Path.Combine(directory, "packs");
        _drafts = Path.Combine(directory, "drafts");
        Size = size;
        _log = log;
        Array.ForEach(Directory.CreateDirectory(_drafts).GetFiles(), draft => draft.Delete());
        foreach (var file in Directory.CreateDirectory(_packs).GetDirectories().SelectMany(folder => folder.GetFiles("*.pack")))
        {
            Adopt(file.FullName);
        }

        Posix.SyncFolder(directory);
        Posix.SyncFolder(Path.Combine(directory, ".."));
    }

    /// <summary>Raised when a pack's file is deleted, replaced or found gone. The folder is locked meanwhile.</summary>
    public event Action<StoredPack>? Removed;

    /// <summary>The most that the packs may take. Lowering it deletes nothing.</summary>
    public long Size { get; set; }

    public long StoredBytes { get; private set; }

    public long FreeBytes => Math.Clamp(Size - StoredBytes - _claimedBytes, 0, Posix.FreeBytes(_packs));

    public ulong Revision => _catalog.Revision;

    /// <summary>The packs of a version: whole ones first, then by latest generation.</summary>
    public StoredPack[] Find(ObjectVersion version)
    {
        lock (_lock)
        {
            var packs = _catalog.Of(version.Name).Select(slot => slot.Stored).OfType<StoredPack>();
            packs = packs.Where(pack => pack.Key.Object == version);
            return [.. packs.OrderBy(pack => (pack.Damage is not null, -pack.Key.Generation))];
        }
    }

    public StoredPack[] All()
    {
        lock (_lock)
        {
            return [.. _catalog.All.Where(slot => !slot.IsForeign).Select(slot => slot.Stored).OfType<StoredPack>()];
        }
    }

    public Inventory List(ListRequest request)
    {
        lock (_lock)
        {
            return _catalog.List(request);
        }
    }

    /// <param name="replace">Whether this takes over from work under way, and from a stored pack once it is committed.</param>
    /// <returns>Null when the pack is being made already, or is stored and is not a damaged one to rebuild.</returns>
    public PackWork? TryBegin(PackLabel label, bool rebuilding, bool replace = false)
    {
        var work = new PackWork(this, label, rebuilding);
        lock (_lock)
        {
            if (!rebuilding && _writes >= MaxWrites)
            {
                throw Faults.Full($"The node is writing {MaxWrites} packs already.");
            }

            var slot = _catalog.FindOrAdd(work.Key);
            if (slot.IsForeign)
            {
                throw Faults.Of(StatusCode.FailedPrecondition, $"The pack of {work.Key} is left alone: {slot.Stored!.Foreign}.");
            }

            if (!replace && (slot.Work is not null || (slot.Stored is not null && !(rebuilding && slot.Stored.Damage is not null))))
            {
                return null;
            }

            slot.Work?.Cancel();
            _writes += rebuilding ? 0 : 1;
            slot.Work = work;
            work.StuckAt = slot.FailedRebuild?.StuckAt;
            _catalog.Changed(slot);
            return work;
        }
    }

    /// <param name="version">Every version when empty.</param>
    /// <param name="generation">Every generation when null.</param>
    public void Delete(string name, string version = "", int? generation = null)
    {
        // Unlinking a large file takes long, so under the lock it is only moved among the drafts.
        var doomed = new List<string>();
        lock (_lock)
        {
            foreach (var slot in _catalog.Of(name).Where(slot => (version.Length == 0 || slot.Key.Version == version)
                && (generation ?? slot.Key.Generation) == slot.Key.Generation && !slot.IsForeign).ToList())
            {
                if (File.Exists(slot.Stored?.Path))
                {
                    doomed.Add(NewDraftPath());
                    File.Move(slot.Stored.Path, doomed[^1]);
                }

                slot.Work?.Cancel();
                slot.Work = null;
                slot.FailedRebuild = null;
                Replace(slot, null);
            }

            var folder = doomed.Count > 0 && _catalog.Of(name).Count == 0 ? new DirectoryInfo(Path.Combine(_packs, name)) : null;
            if (folder is { Exists: true } && !folder.EnumerateFileSystemInfos().Any())
            {
                folder.Delete();
            }
        }

        doomed.ForEach(File.Delete);
    }

    public void MarkDamaged(StoredPack pack, string damage)
    {
        lock (_lock)
        {
            if (pack.Damage is null && _catalog.Holding(pack) is { } slot)
            {
                pack.Damage = damage;
                _log.PackDamaged(pack.Key, damage);
                _catalog.Changed(slot);
            }
        }
    }

    /// <summary>Forgets a pack whose file someone else has removed.</summary>
    public void MarkVanished(StoredPack pack)
    {
        lock (_lock)
        {
            if (_catalog.Holding(pack) is { } slot && !File.Exists(pack.Path))
            {
                _log.PackVanished(pack.Key);
                Replace(slot, null);
            }
        }
    }

    public void SetLayout(StoredPack pack, PackLayout? layout)
    {
        lock (_lock)
        {
            pack.Layout = layout;
            _catalog.Changed(pack.Key.Name);
        }
    }

    public bool Holds(StoredPack pack)
    {
        lock (_lock)
        {
            return _catalog.Holding(pack) is not null;
        }
    }

    internal string NewDraftPath() => Path.Combine(Directory.CreateDirectory(_drafts).FullName, $"{Guid.NewGuid():N}.draft");

    /// <summary>A pack that replaces a damaged one may count on that one's space.</summary>
    internal void CheckRoom(PackWork work, long bytes)
    {
        lock (_lock)
        {
            var replaced = _catalog.Find(work.Key)?.Stored?.Bytes ?? 0;
            if (StoredBytes + _claimedBytes + bytes - replaced > Size)
            {
                throw Faults.Full(
                    $"The node is full: {work.Key.Object} does not fit its size of {Size} bytes, of which {StoredBytes} are taken.");
            }
        }
    }

    internal void Claim(PackWork work, long bytes)
    {
        lock (_lock)
        {
            CheckRoom(work, bytes);
            work.Bytes += bytes;
            _claimedBytes += bytes;
        }
    }

    /// <summary>Moves a sealed draft into place. It is listed as whole only when its work ends, after the move is durable.</summary>
    internal StoredPack Publish(PackWork work, string draft)
    {
        var path = Path.Combine(_packs, work.Key.RelativePath);
        var file = new FileInfo(draft);
        var pack = new StoredPack(work.Key, path, work.Label, file.Length) { Written = file.LastWriteTimeUtc };
        lock (_lock)
        {
            work.Cancelled.ThrowIfCancellationRequested();
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.Move(draft, path, overwrite: true);
            _claimedBytes = _claimedBytes - work.Bytes;
            work.Bytes = 0;
            var slot = _catalog.FindOrAdd(work.Key);
            slot.FailedRebuild = null;
            Replace(slot, pack);
        }

        Posix.SyncFolder(Path.GetDirectoryName(path)!);
        Posix.SyncFolder(_packs);
        return pack;
    }

    internal void End(PackWork work)
    {
        lock (_lock)
        {
            _claimedBytes = _claimedBytes - work.Bytes;
            work.Bytes = 0;
            _writes -= work.Rebuilding ? 0 : 1;
            if (_catalog.Find(work.Key) is { } slot && slot.Work == work)
            {
                slot.Work = null;
                slot.FailedRebuild = work.Failure is null ? null : work;
                _catalog.Changed(slot);
            }
        }
    }

    internal void Touch(string name)
    {
        lock (_lock)
        {
            _catalog.Changed(name);
        }
    }

    private void Adopt(string path)
    {
        if (PackKey.FromPath(path) is not { } key || !File.Exists(path))
        {
            _log.PackIgnored(path, "it is not a file named like a pack");
            return;
        }

        var pack = StoredPack.Read(key, path);
        Replace(_catalog.FindOrAdd(key), pack);
        if (pack.Foreign is not null)
        {
            _log.PackIgnored(path, pack.Foreign);
        }
        else if (pack.Damage is not null)
        {
            _log.PackDamaged(key, pack.Damage);
        }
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
