using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Rating;
using Rondo.Nodes.Storage.Recording;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Simulation.World;

/// <summary>A pack as the simulator keeps it: all that the file would say, and none of the chunks' bytes.</summary>
/// <param name="address">Where it lies on the disk, in one piece.</param>
internal sealed class SimulatedPack(PackLabel label, TitleRecord title, IEnumerable<PackEntry> entries, long bytes, long address)
{
    public PackLabel Label => label;

    public TitleRecord Title => title;

    public PackIndex Index { get; } = new([.. entries.OrderBy(entry => (entry.Strand, entry.Index))]);

    public long Bytes => bytes;

    public long Address => address;

    /// <summary>The chunks whose bytes have changed on the disk.</summary>
    public HashSet<PackEntry> Rotten { get; } = [];

    public bool HasGood(int strand, int index)
    {
        var place = Index.Find(strand, index);
        return place >= 0 && !Rotten.Contains(Index.Entries[place]);
    }
}

/// <summary>What a machine keeps through a crash: its packs and its copy of the cluster map.</summary>
internal sealed class SimulatedVolume : IPackVolume, IMapStore
{
    private long _end;

    public Dictionary<PackKey, SimulatedPack> Packs { get; } = [];

    public IPreviewVolume Previews { get; } = new SimulatedPreviews();

    public SimulatedRecordings Recordings => field ??= new(this);

    IRecordingVolume IPackVolume.Recordings => Recordings;

    public ClusterMap Map { get; set; } = ClusterMap.None;

    public DiskRating? Rating { get; set; }

    /// <summary>All that was ever written to it.</summary>
    public long StoredBytes => _end;

    /// <summary>While this is set, every read of a chunk fails with an I/O error.</summary>
    public bool FailsReads { get; set; }

    /// <summary>While this is set, every write fails for want of space.</summary>
    public bool Full { get; set; }

    /// <summary>The buffers of the process that has it mounted.</summary>
    public SimulatedChunks Chunks { get; set; } = new();

    /// <summary>Puts a node's share of a title in place at once, as an ingest would have left it.</summary>
    public void Store(string node, PackLabel label, Title title, TitleRecord record)
    {
        var placement = label.Placement.ToPlacement();
        var owed = StrandMerge.Order([.. title.Owed((kind, index) => placement.Holds(node, kind, index))]);
        var draft = DraftOf(label, owed.Select(title.Entry));
        draft.Seal(record);
        draft.Publish();
    }

    public IPackDraft DraftOf(PackLabel label, IEnumerable<PackEntry> entries)
    {
        var draft = new Draft(this, label);
        foreach (var entry in entries)
        {
            draft.Add(entry);
        }

        return draft;
    }

    public void Wipe()
    {
        Packs.Clear();
        Recordings.Wipe();
        Map = ClusterMap.None;
    }

    public ClusterMap Load() => Map;

    public void Save(MapUpdate update, ClusterMap result)
    {
        RequireSpace();
        Map = result;
    }

    public IReadOnlyList<StoredPack> Scan() => [.. Packs.Select(pair => new StoredPack(pair.Key, pair.Value.Label, pair.Value.Bytes))];

    public long FreeBytes() => Full ? 0 : long.MaxValue;

    public DateTime? LastWritten(PackKey key) => Packs.ContainsKey(key) ? default(DateTime) : null;

    public TitleRecord ReadTitle(PackKey key) => Open(key).Title;

    public (PackIndex Index, FileExtents Extents) ReadIndex(StoredPack pack)
    {
        var stored = Open(pack.Key);
        return (stored.Index, new([(0, stored.Address)]));
    }

    public void Verify(StoredPack pack) => Open(pack.Key);

    public ChunkBuffer ReadChunk(PackKey key, PackEntry entry) => FailsReads
        ? throw new IOException("Input/output error")
        : Chunks.Rent(entry.Length, Open(key).Rotten.Contains(entry) ? ~entry.Checksum : entry.Checksum);

    public IPackDraft BeginDraft(PackLabel label, long expectedBytes) => new Draft(this, label);

    public void Sync(PackKey key)
    {
        // A simulated crash ends a process and never the machine, so what was renamed is durable already.
    }

    public void Delete(PackKey key) => Packs.Remove(key);

    private SimulatedPack Open(PackKey key) => Packs.GetValueOrDefault(key) ?? throw new FileNotFoundException();

    public void RequireSpace()
    {
        if (Full)
        {
            throw new IOException("No space left on device", VolumeErrors.NoSpace);
        }
    }

    private sealed class Draft(SimulatedVolume volume, PackLabel label) : IPackDraft
    {
        private readonly List<PackEntry> _entries = [];
        private TitleRecord? _title;

        public long Length { get; private set; } = DiskModel.PageBytes;

        public IReadOnlyList<PackEntry> Entries => _entries;

        public void Add(PackEntry entry)
        {
            volume.RequireSpace();
            _entries.Add(entry with { Offset = Length });
            Length += DiskModel.Aligned(entry.Length);
        }

        public bool TryShare(StoredPack other, IReadOnlyList<PackEntry> entries) => false;

        public void Append(PackEntry entry, ChunkBuffer chunk) => Add(entry);

        public ChunkBuffer ReadChunk(PackEntry entry) => volume.Chunks.Rent(entry.Length, entry.Checksum);

        public void Seal(TitleRecord title)
        {
            volume.RequireSpace();
            _title = title;
        }

        public StoredPack Publish()
        {
            var key = PackKey.Of(label);
            volume.Packs[key] = new(label, _title!, _entries, Length, volume._end);
            volume._end += Length;
            return new(key, label, Length);
        }

        public void Dispose() => _entries.Clear();
    }
}
