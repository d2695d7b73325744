using Rondo.Core.Titles;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;

namespace Rondo.Nodes.Interface.Caching;

/// <summary>Posters and thumbnails, fetched from the storage nodes when first needed.</summary>
internal sealed class PreviewCache(NodeContext node, PeerCalls peers, PeerHealth health)
{
    private const int AtOnce = 4;
    private const int MaxWaiting = 512;

    /// <summary>The part of <see cref="NodeLimits.SpareReadBytes"/> that is kept.</summary>
    private const int MemoryDivisor = 8;

    private readonly BudgetCache<ObjectVersion, PreviewsRecord> _kept = new(node.Limits.SpareReadBytes / MemoryDivisor);
    private readonly SharedLoads<ObjectVersion, PreviewsRecord> _loads = new();
    private readonly Limiter _turns = new(AtOnce, MaxWaiting);

    public Task<PreviewsRecord> GetAsync(ObjectVersion id) =>
        _kept.TryUse(id, out var known) ? Task.FromResult(known) : _loads.GetAsync(id, () => LoadAsync(id));

    private async Task<PreviewsRecord> LoadAsync(ObjectVersion id)
    {
        var stored = StoredTitle.Find(node.Map, id) ?? throw ContentVersions.Gone(id.Name);
        if (!await _turns.TryAcquireAsync(1, CancellationToken.None))
        {
            throw ViewerException.Unavailable(SpareReads.Busy);
        }

        var previews = await peers.FetchPreviewsAsync(id, health.HealthyFirst(stored.Placement.Nodes));
        _turns.Release();
        if (previews is null)
        {
            throw ViewerException.Unavailable($"The poster and thumbnails of {id.Name} cannot be read now.");
        }

        _kept.Set(id, previews, previews.CalculateSize());
        return previews;
    }
}
