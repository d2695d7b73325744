using Grpc.Core;
using Prometheus;
using Rondo.Api.Clusters;
using Rondo.Core.Scheduling.Models;
using Rondo.Core.Scheduling.Placing;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;

namespace Rondo.Sidecar.Storage.Repair;

/// <summary>
/// Checks each pack's real extents against the continuity equation. On a modelled disk it first gives the chunks their places,
/// which are worked out again at each start and stored nowhere.
/// </summary>
internal sealed class LayoutSurvey(
    PackFolder folder, PackReader reader, DiskEngine disk, Func<DiskSpec> spec, TimeProvider time, IMetricFactory metrics)
{
    /// <summary>Each costs a read of an index, from spare time. Between batches a changed spec is noticed.</summary>
    private const int EachTick = 512;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    private readonly Gauge _worst = metrics.CreateGauge(
        "rondo_pack_continuity_ratio", "The most time that reaching and reading any chunk takes, over the time that a chunk plays.");

    private readonly Dictionary<StoredPack, PackLayout?> _surveyed = [];
    private (DiskModel? Model, DiskAllocation Allocation, TimeSpan? Bound) _basis;
    private BlockAllocator? _allocator;
    private ulong _finishedAt;

    public async Task RunAsync(CancellationToken cancel)
    {
        while (true)
        {
            await Task.Delay(Tick, time, cancel);
            var wanted = spec();
            var model = disk.Settings.Disk;
            if (_basis != (model, wanted.Allocation, wanted.MaxScattering?.Value))
            {
                _basis = (model, wanted.Allocation, wanted.MaxScattering?.Value);
                _allocator = wanted.ToAllocator();
                _finishedAt = 0;
                _surveyed.Clear();
            }

            if (disk.Settings != DiskRating.Unrated && folder.Revision != _finishedAt)
            {
                await SurveySomeAsync(model, cancel);
            }
        }
    }

    private async Task SurveySomeAsync(DiskModel model, CancellationToken cancel)
    {
        var revision = folder.Revision;
        var packs = folder.All();
        foreach (var gone in _surveyed.Keys.Except(packs).ToList())
        {
            _surveyed.Remove(gone, out var layout);
            _allocator?.Free(layout is { Constrained: true } ? layout.Places! : []);
        }

        foreach (var pack in packs.Where(pack => !_surveyed.ContainsKey(pack)).Take(EachTick))
        {
            folder.SetLayout(pack, _surveyed[pack] = await SurveyAsync(pack, model, cancel));
        }

        var found = _surveyed.Values.OfType<PackLayout>().Select(layout => layout.Continuity).ToList();
        var scattering = found.Aggregate(default(Scattering), (sum, pack) => sum.Plus(pack.Scattering));
        var complete = _surveyed.Count == packs.Length;
        _finishedAt = complete ? revision : 0;
        _worst.Set(found.Select(pack => pack.Worst).DefaultIfEmpty().Max());
        disk.Scatter(complete && model is RotatingDisk && scattering.Gaps > 0 ? scattering : null);
    }

    private async Task<PackLayout?> SurveyAsync(StoredPack pack, DiskModel model, CancellationToken cancel)
    {
        try
        {
            var (entries, extents) = await reader.InspectAsync(pack, file => (file.ReadIndex().Entries, file.Extents()), cancel);
            var (places, constrained) = Allocate(entries);
            var laid = entries.Select((entry, i) => new LaidChunk(
                entry.Strand, entry.PlaysMs / 1000.0, places is null ? extents.Pieces(entry.Offset, entry.Length) : [places[i]]));
            return new(Continuity.Of(model, laid), places, constrained);
        }
        catch (RpcException)
        {
            return null;
        }
    }

    /// <summary>A pack that cannot be kept within the bound goes anywhere, since a model must not cost anyone their data.</summary>
    private (Extent[]? Places, bool Constrained) Allocate(PackEntry[] entries)
    {
        if (_allocator is null || _basis.Model is not RotatingDisk model)
        {
            return (null, false);
        }

        // The file has the strands merged already.
        int[] order = [.. Enumerable.Range(0, entries.Length).OrderBy(i => entries[i].Offset)];
        ChunkToLay[] chunks = [.. order.Select(i =>
            new ChunkToLay(entries[i].Strand, entries[i].Index, 0, entries[i].PlaysMs / 1000.0, entries[i].Length))];
        var within = _allocator.Place(chunks);
        var addresses = within ?? new BlockAllocator(model, Allocation.Random, seed: _surveyed.Count).Place(chunks)!;
        Array.Sort(order, addresses);
        return ([.. entries.Select((entry, i) => new Extent(addresses[i], entry.Length))], within is not null);
    }
}
