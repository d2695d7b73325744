using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Scheduling;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Nodes;

/// <summary>A chunk that is wanted, and what entitles it to disk time.</summary>
internal readonly record struct ChunkOrder(
    ChunkId Chunk, int Bytes, ReadPurpose Purpose, TimeSpan Due = default, ulong Reservation = 0, int Step = 0)
{
    public AwaitedRead At(long address, TimeSpan now) =>
        new(Purpose, address, Bytes) { Reservation = Reservation, Step = Step, DueIn = Due - now };
}

/// <summary>A volume behind a disk controller.</summary>
internal sealed class StorageNode(string name, SimulatedCluster cluster, ClusterMap map, Volume volume)
    : SimulatedNode(name, cluster, map)
{
    private static readonly TimeSpan CopyTimeout = TimeSpan.FromSeconds(20);

    private readonly ulong _firstRevision = cluster.NewId() << 32;

    /// <summary>Raised when the disk has taken a booking.</summary>
    public event Action<DiskRequest>? Booked;

    public Volume Volume => volume;

    public SimulatedDisk Disk { get; } = new(cluster.Time, cluster.Disk);

    private bool Ready => Map.Number > 0 && Time.Now >= Disk.Controller.RecoveredAt;

    public override void Begin()
    {
        Scatter();
        if (volume.Packs.Any())
        {
            Disk.Controller.Recover(Time.Now);
        }
    }

    public override void Crash()
    {
        base.Crash();
        volume.Delete(pack => !pack.IsWhole);
    }

    /// <summary>A crash that takes the volume with it, and the map on it.</summary>
    public void Wipe()
    {
        Crash();
        volume.Delete(_ => true);
        Map = ClusterMap.None;
    }

    public override NodeReport Describe()
    {
        var report = base.Describe();
        report.Ready = Ready;
        report.Storage = new()
        {
            Slowdown = Disk.Controller.Status(Time.Now).Slowdown,
            FreeBytes = Cluster.Spec.Storage.Size.Value - volume.Packs.Sum(pack => pack.Bytes),
            Revision = _firstRevision + volume.Revision,
        };
        return report;
    }

    public Inventory List() => new()
    {
        Revision = _firstRevision + volume.Revision,
        Packs = { volume.Packs.Select(pack => new PackSummary { Label = pack.Label, State = pack.State, Bytes = pack.Bytes }) },
    };

    public Refusal? Reserve(DiskRequest request)
    {
        var refusal = Ready || request.Precedence == Precedence.Restored
            ? Disk.Controller.ReserveOn(Name, request, Time.Now)
            : Refusal.NoAnswer(Name);
        if (refusal is null)
        {
            Booked?.Invoke(request);
        }

        return refusal;
    }

    /// <returns>Those that the disk does not hold.</returns>
    public List<ulong> Renew(IEnumerable<ulong> reservations) => [.. reservations.Where(id => !Disk.Controller.Renew(id, Time.Now))];

    /// <summary>Asks a storage node for a chunk. Giving up cancels the read and the transfer, as ending a call does.</summary>
    public static async Task<bool> FetchAsync(SimulatedNode asker, string holder, ChunkOrder order, TimeSpan timeout)
    {
        var giveUpAt = asker.Wire.IsFallible ? asker.Time.Now + timeout : (TimeSpan?)null;
        return (await asker.Wire.CallAsync(asker, holder, timeout, (StorageNode node) =>
            node.SendAsync(order, asker.Name, giveUpAt))).Value;
    }

    /// <summary>Makes a pack whole, with the chunks that its placement gives this node.</summary>
    public void Commit(Pack pack)
    {
        var title = Cluster.Library.Titles[pack.Label.Id.ToVersion()];
        var placement = pack.Label.Placement.ToPlacement();
        volume.Commit(pack, title, Volume.Owed(title, (kind, index) => placement.Holds(Name, kind, index)), Cluster.Disk.Disk);
        Scatter();
    }

    public void Delete(DeleteRequest order) => volume.Delete(pack =>
        pack.Label.Id.Name == order.Name && (order.Version == "" || order.Version == pack.Label.Id.Version)
        && (!order.HasGeneration || order.Generation == pack.Label.Generation));

    /// <summary>Reads every chunk from a copy, in spare time. If one cannot be had, nothing is left.</summary>
    public async Task RebuildAsync(RebuildRequest order)
    {
        if (!Alive || volume.Begin(order.Label, PackSummary.Types.State.Rebuilding) is not { } pack)
        {
            return;
        }

        var title = Cluster.Library.Titles[order.Label.Id.ToVersion()];
        var from = order.From.ToPlacement();
        var to = order.Label.Placement.ToPlacement();
        foreach (var held in Volume.Owed(title, (kind, index) => to.Holds(Name, kind, index)))
        {
            var read = new ChunkOrder(new(title.Id, held.Strand, held.Index), held.Bytes, ReadPurpose.Background);
            if (!await CopyAsync(read, from.NodesOf(title.Strands[held.Strand].Kind, held.Index)) || !volume.Holds(pack))
            {
                volume.Delete(other => other == pack);
                return;
            }
        }

        Commit(pack);
    }

    private void Scatter() => Disk.Controller.Configure(
        Disk.Controller.Settings with { Scattering = volume.Scattering.Gaps > 0 ? volume.Scattering : null }, Time.Now);

    private async Task<bool> SendAsync(ChunkOrder order, string to, TimeSpan? giveUpAt) =>
        volume.AddressOf(order.Chunk) is { } address
        && await Disk.ReadAsync(order.At(address, Time.Now), giveUpAt)
        && await Cluster.Links.CarryAsync(Name, to, order.Bytes, giveUpAt ?? TimeSpan.MaxValue);

    private async Task<bool> CopyAsync(ChunkOrder read, string[] holders)
    {
        foreach (var holder in holders.Prepend(Name).Distinct())
        {
            if (await FetchAsync(this, holder, read, CopyTimeout))
            {
                return true;
            }
        }

        return false;
    }
}
