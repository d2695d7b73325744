using Grpc.Core;
using Prometheus;
using Rondo.Api.Clusters;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Storage.Rating;

namespace Rondo.Nodes.Storage.Repair;

/// <summary>
/// Checks each pack's real extents against the continuity equation. On a modelled disk it first gives the chunks their places,
/// which are worked out again at each start and stored nowhere.
/// </summary>
internal sealed class LayoutSurvey(NodeContext node, PackDisk store, Func<DiskSpec> spec)
{
    /// <summary>Each costs a read of an index, from spare time. Between batches a changed spec is noticed.</summary>
    private const int PacksEachTick = 512;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private readonly Gauge _worst = node.Metrics.CreateGauge(
        "rondo_pack_continuity_ratio", "The most time that reaching and reading any chunk takes, over the time that a chunk plays.");

    private readonly Dictionary<StoredPack, PackLayout?> _surveyed = [];
    private Basis? _basis;
    private BlockAllocator? _allocator;

    /// <summary>The folder's revision when every pack had been surveyed.</summary>
    private ulong? _finishedAt;

    public async Task RunAsync()
    {
        while (true)
        {
            await node.Clock.DelayAsync(Tick);
            var wanted = spec();
            var settings = store.Engine.Settings;
            var basis = new Basis(settings.Disk, wanted.Allocation, wanted.MaxScattering?.Value);
            if (!IsNearlySame(basis, _basis))
            {
                _basis = basis;
                _allocator = wanted.ToAllocator(settings.Disk);
                _finishedAt = null;
                _surveyed.Clear();
            }

            if (settings != DiskEngine.Unrated && store.Folder.Revision != _finishedAt)
            {
                await SurveySomeAsync(settings.Disk);
            }
        }
    }

    /// <summary>A measured rating moves all the time, and reading every index at each step would take the disk from viewers.</summary>
    private static bool IsNearlySame(Basis wanted, Basis? surveyed) => (wanted.Model, surveyed?.Model) switch
    {
        (RatedDisk { MeasuredDepth: not null } now, RatedDisk before) =>
            now.Cost(DiskMeasurement.LargeBytes) / before.Cost(DiskMeasurement.LargeBytes) is > 0.5 and < 2,
        _ => wanted == surveyed,
    };

    private async Task SurveySomeAsync(DiskModel model)
    {
        var revision = store.Folder.Revision;
        var packs = store.Folder.All();
        foreach (var gone in _surveyed.Keys.Except(packs).ToList())
        {
            _surveyed.Remove(gone, out var layout);
            if (layout is { Constrained: true, Places: { } places })
            {
                _allocator?.Free(places);
            }
        }

        foreach (var pack in packs.Where(pack => !_surveyed.ContainsKey(pack)).Take(PacksEachTick))
        {
            var layout = await SurveyAsync(pack, model);
            _surveyed[pack] = layout;
            store.Folder.SetLayout(pack, layout);
        }

        var found = _surveyed.Values.OfType<PackLayout>().Select(layout => layout.Continuity).ToList();
        var scattering = found.Aggregate(default(Scattering), (sum, pack) => sum.Plus(pack.Scattering));
        var complete = _surveyed.Count == packs.Length;
        _finishedAt = complete ? revision : null;
        _worst.Set(found.Select(pack => pack.Worst).DefaultIfEmpty().Max());
        store.Engine.SetScattering(complete && model is RotatingDisk && scattering.Gaps > 0 ? scattering : null);
    }

    private async Task<PackLayout?> SurveyAsync(StoredPack pack, DiskModel model)
    {
        PackIndex index = null!;
        FileExtents extents = null!;
        try
        {
            await store.Reader.InspectAsync(pack, volume => (index, extents) = volume.ReadIndex(pack));
        }
        catch (RpcException)
        {
            return null;
        }

        // Only this survey uses the allocator, and it waits here, so the work can leave the loop.
        var seed = _surveyed.Count;
        return await node.Workers.RunAsync(() =>
        {
            var entries = index.Entries;
            var (places, constrained) = Allocate(entries, model, seed);
            var laid = entries.Select((entry, place) => new LaidChunk(
                entry.Strand, entry.PlaysSeconds, places is null ? extents.Pieces(entry.Offset, entry.Length) : [places[place]]));
            return new PackLayout(Continuity.Of(model, laid), places, constrained);
        });
    }

    /// <summary>A pack that cannot be kept within the bound goes anywhere, since a model must not cost anyone their data.</summary>
    private (Extent[]? Places, bool Constrained) Allocate(PackEntry[] entries, DiskModel model, int seed)
    {
        if (_allocator is null || model is not RotatingDisk rotating)
        {
            return (null, false);
        }

        // The file has the strands merged already, so its order is the order to lay them in.
        int[] order = [.. Enumerable.Range(0, entries.Length).OrderBy(index => entries[index].Offset)];
        var inOrder = order.Select(index => entries[index]);
        ChunkToLay[] chunks = [.. inOrder.Select(entry => new ChunkToLay(entry.Strand, entry.Index, 0, entry.PlaysSeconds, entry.Length))];
        var within = _allocator.Place(chunks);
        var addresses = within ?? new BlockAllocator(rotating, Allocation.Random, seed: seed).Place(chunks)!;
        Array.Sort(order, addresses);
        return ([.. entries.Select((entry, index) => new Extent(addresses[index], entry.Length))], within is not null);
    }

    /// <summary>What the places follow from. When it changes, every pack is surveyed again.</summary>
    private sealed record Basis(DiskModel Model, DiskAllocation Allocation, TimeSpan? MaxScattering);
}
