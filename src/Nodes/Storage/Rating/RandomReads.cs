using Rondo.Core.Scheduling;
using Rondo.Core.Scheduling.Models;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;

namespace Rondo.Nodes.Storage.Rating;

/// <summary>Makes reads of the stored packs at random places, only to see how the device does. Their bytes are thrown away.</summary>
internal sealed class RandomReads(PackFolder folder, IDisk disk, Random random)
{
    private ulong? _revision;
    private StoredPack[] _packs = [];

    /// <summary>For each pack, the bytes of all up to and including it.</summary>
    private long[] _ends = [];

    public int CountPacks()
    {
        FollowFolder();
        return _packs.Length;
    }

    /// <summary>Every stored byte is as likely to be read as the next. Null when nothing is stored.</summary>
    /// <param name="bytes">A smaller file is read whole.</param>
    public DiskJob? Next(int bytes)
    {
        FollowFolder();
        if (_ends is not [.., > 0 and var total])
        {
            return null;
        }

        var chosen = random.NextInt64(total) + 1;
        var found = Array.BinarySearch(_ends, chosen);
        var at = found >= 0 ? found : ~found;
        var pack = _packs[at];
        var isShared = _ends[at] - chosen < pack.SharedBytes;
        var fileBytes = isShared ? pack.SharedBytes : pack.Bytes - pack.SharedBytes;
        var length = (int)Math.Min(bytes, fileBytes);
        var offset = random.NextInt64(fileBytes - length + 1) & -DiskModel.PageBytes;
        var place = new PackEntry(Strand: 0, Index: 0, offset + (isShared ? PackEntry.SharedOffset : 0), length, PlaysMs: 0, Checksum: 0);
        return new(ReadPurpose.Background, offset, length, () => disk.Volume.ReadChunk(pack.Key, place).Dispose()) { Source = pack };
    }

    private void FollowFolder()
    {
        if (_revision == folder.Revision)
        {
            return;
        }

        _revision = folder.Revision;
        _packs = Array.FindAll(folder.All(), pack => pack.Damage is null);
        _ends = new long[_packs.Length];
        var sum = 0L;
        for (var index = 0; index < _packs.Length; index++)
        {
            sum += _packs[index].Bytes;
            _ends[index] = sum;
        }
    }
}
