using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Simulation.Nodes;

/// <summary>The chunks of one version that one node holds. It has their addresses and none of their bytes.</summary>
internal sealed class Pack(PackLabel label, PackSummary.Types.State state)
{
    public PackLabel Label => label;

    public PackSummary.Types.State State { get; set; } = state;

    public bool IsWhole => State == PackSummary.Types.State.Whole;

    /// <summary>By strand and index; negative for a chunk that lies elsewhere.</summary>
    public long[][] Addresses { get; set; } = [];

    public long Bytes { get; set; }
}

/// <summary>What a node keeps through a crash.</summary>
/// <param name="allocator">Null to lay each pack in one piece, as a file system does.</param>
internal sealed class Volume(BlockAllocator? allocator)
{
    private readonly Dictionary<ObjectVersion, List<Pack>> _packs = [];
    private long _end;

    public IEnumerable<Pack> Packs => _packs.Values.SelectMany(packs => packs);

    /// <summary>Changes whenever the packs do.</summary>
    public ulong Revision { get; private set; }

    public Scattering Scattering { get; private set; }

    /// <summary>In the order in which a pack is laid.</summary>
    public static ChunkToLay[] Owed(Title title, Func<StrandKind, int, bool> isOwed) => StrandMerge.Order(
    [
        .. title.Strands.SelectMany(strand => strand.Chunks.Index().Where(chunk => isOwed(strand.Kind, chunk.Index)).Select(chunk =>
            new ChunkToLay(strand.Id, chunk.Index, (double)chunk.Item.Start / strand.Timescale,
                (double)chunk.Item.Duration / strand.Timescale, chunk.Item.Length))),
    ]);

    public IReadOnlyList<Pack> Of(ObjectVersion version) => _packs.GetValueOrDefault(version) ?? (IReadOnlyList<Pack>)[];

    public long? AddressOf(ChunkId chunk)
    {
        foreach (var pack in Of(chunk.Object))
        {
            if (pack.IsWhole && pack.Addresses[chunk.Strand][chunk.Index] is >= 0 and var address)
            {
                return address;
            }
        }

        return null;
    }

    /// <returns>Null when a pack of that version and generation is here already.</returns>
    public Pack? Begin(PackLabel label, PackSummary.Types.State state)
    {
        var version = label.Id.ToVersion();
        if (Of(version).Any(pack => pack.Label.Generation == label.Generation))
        {
            return null;
        }

        _packs[version] = [.. Of(version), new(label, state)];
        Revision++;
        return _packs[version][^1];
    }

    public bool Holds(Pack pack) => Of(pack.Label.Id.ToVersion()).Contains(pack);

    /// <exception cref="SimulationException">The allocator cannot keep its bound.</exception>
    public void Commit(Pack pack, Title title, ChunkToLay[] chunks, DiskModel disk)
    {
        var addresses = allocator is null
            ? Array.ConvertAll(chunks, chunk => (_end += DiskModel.Aligned(chunk.Bytes)) - DiskModel.Aligned(chunk.Bytes))
            : allocator.Place(chunks)
                ?? throw new SimulationException($"{title.Id.Name} does not fit the modelled disk within its scattering bound.");
        pack.Addresses = [.. title.Strands.Select(strand => Enumerable.Repeat(-1L, strand.Chunks.Count).ToArray())];
        foreach (var (chunk, address) in chunks.Zip(addresses))
        {
            pack.Addresses[chunk.Strand][chunk.Index] = address;
            pack.Bytes += chunk.Bytes;
        }

        var laid = chunks.OrderBy(chunk => chunk.Strand)
            .Select(chunk => new LaidChunk(chunk.Strand, chunk.Plays, [new(pack.Addresses[chunk.Strand][chunk.Index], chunk.Bytes)]));
        Scattering = Scattering.Plus(Continuity.Of(disk, laid).Scattering);
        pack.State = PackSummary.Types.State.Whole;
        Revision++;
    }

    public void Delete(Predicate<Pack> doomed)
    {
        foreach (var (version, packs) in _packs)
        {
            Revision += (ulong)packs.RemoveAll(doomed);
            if (packs.Count == 0)
            {
                _packs.Remove(version);
            }
        }
    }
}
