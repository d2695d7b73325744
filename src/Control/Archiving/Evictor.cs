using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Control.Nodes;
using Rondo.Control.Objects;

namespace Rondo.Control.Archiving;

/// <summary>Chooses the least wanted archived titles to leave the disks that are too full.</summary>
internal sealed class Evictor(ClusterState cluster)
{
    /// <summary>How long an ingest's wish for room counts.</summary>
    private static readonly TimeSpan WishLasts = TimeSpan.FromSeconds(10);

    private (long Bytes, DateTimeOffset At) _wish;

    /// <summary>Whether a disk is too full, and titles are leaving it or will once they are archived.</summary>
    public bool IsMakingRoom { get; private set; }

    /// <summary>The nodes where a recall waits for room that no eviction will make, since the titles there are in use or pinned.</summary>
    public IReadOnlyList<string> Crowded { get; private set; } = [];

    /// <summary>What a node could hold if every title left it.</summary>
    public static long CapacityOf(NodeLink node) =>
        node.Report?.Storage is { } disk ? disk.StoredBytes + disk.ClaimedBytes + disk.FreeBytes : long.MaxValue;

    /// <summary>Asks for so much to be free on each node, for an ingest that did not fit.</summary>
    public void WishForRoom(long bytes) => _wish = (bytes, cluster.Now);

    public void Choose(ArchiveSpec spec)
    {
        IsMakingRoom = false;
        Crowded = [];
        if (cluster.Storage.Any(node => node.Report?.Storage?.WantedBytes > CapacityOf(node)))
        {
            // No eviction makes room for that recall, so its title must be placed elsewhere.
            cluster.Signal(NamesInUse());
        }

        var excess = cluster.Storage.Where(node => node.Ready).ToDictionary(node => node.Name, node => ExcessOf(node, spec));
        if (cluster.Archive is not { Catalog.IsKnown: true, Trouble: null } || excess.Values.All(bytes => bytes <= 0))
        {
            return;
        }

        var inUse = NamesInUse();
        var candidates = cluster.Objects.Values
            .Where(state => state is { Current: not null, Published: true, Move: null, Attempt: null, RemovingSince: null })
            .Where(state => !inUse.Contains(state.Current!.Id.Name) && !state.Resource.Spec.StaysOnDiskAt(cluster.Now))
            .Where(state => state.Tiering.IsEvicting || !state.IsCold)
            .OrderBy(state => (!state.Tiering.IsEvicting, state.Tiering.DemandAt(cluster.Now), state.Views, state.CurrentSince));
        foreach (var state in candidates)
        {
            var id = state.Current!.Id;
            var packs = cluster.Packs.Of(id.Name)
                .Where(pack => !state.Shelved.Contains(pack.Version) && !cluster.Deletions.BelongsToAnother(state, pack.Version));
            if (!packs.Any(pack => excess.GetValueOrDefault(pack.Node) > 0) || packs.Any(pack => pack.Version != id.Version))
            {
                continue;
            }

            var canLeave = cluster.Archive.Catalog.Find(id)?.IsGood == true && cluster.Archive.InspectionFailureOf(id.Name) is null;
            canLeave &= !ColdTitle.IsNeededForSubtitles(new(cluster, state)) && !cluster.Finishes.IsHeldBy(id.Name);
            IsMakingRoom |= canLeave || cluster.Archive.Writes.Holders.Contains(id.Name);
            if (canLeave)
            {
                Evict(state, packs, excess);
            }
        }

        Crowded = [.. excess.Where(left => IsCrowded(cluster.Node(left.Key)!, left.Value, spec)).Select(left => left.Key)];
        cluster.Signal(Crowded.Count > 0 ? inUse : []);
    }

    private HashSet<string> NamesInUse() =>
        [.. cluster.Nodes.SelectMany(node => node.Report?.Interface?.VersionsInUse ?? []).Select(id => id.Name)];

    private void Evict(ObjectState state, IEnumerable<ListedPack> packs, Dictionary<string, long> excess)
    {
        foreach (var pack in packs.Where(pack => excess.ContainsKey(pack.Node)))
        {
            excess[pack.Node] -= pack.Summary.Bytes;
        }

        if (!state.Tiering.IsEvicting)
        {
            state.Tiering.IsEvicting = true;
            cluster.Signal(state.Current!.Id.Name);
        }
    }

    /// <param name="excessLeft">Its excess, less the titles that are to leave.</param>
    private bool IsCrowded(NodeLink node, long excessLeft, ArchiveSpec spec)
    {
        var leaving = ExcessOf(node, spec) - excessLeft;
        return node.Report!.Storage.WantedBytes > node.Report.Storage.FreeBytes + leaving;
    }

    private long ExcessOf(NodeLink node, ArchiveSpec spec)
    {
        var disk = node.Report!.Storage;
        var overShare = disk.StoredBytes + disk.ClaimedBytes - (long)(spec.DiskShare * CapacityOf(node));
        var wished = cluster.Now - _wish.At < WishLasts && _wish.Bytes <= CapacityOf(node) ? _wish.Bytes : 0;
        return Math.Max(overShare, disk.WantedBytes + wished - disk.FreeBytes);
    }
}
