using System.Runtime.CompilerServices;
using Rondo.Core.Titles;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Protocol;

namespace Rondo.Nodes.Timelines;

/// <summary>Playout vectors as viewers get them, fetched from the storage nodes when first needed.</summary>
/// <param name="readOwn">On a storage node, reads a title from its own packs; gives null when it has none.</param>
internal sealed class TitleStore(
    NodeContext node, PeerCalls peers, PeerHealth health, Func<ObjectVersion, Task<TitleRecord?>>? readOwn = null)
{
    /// <summary>What a strand costs beside its chunks, counted in chunks.</summary>
    private const int StrandOverhead = 100;

    private readonly BudgetCache<ObjectVersion, Title> _titles = new(node.Limits.IdleTitleChunks);
    private readonly SharedLoads<ObjectVersion, Title> _loads = new();
    private readonly LiveTitles _live = new(node, peers, health);

    /// <exception cref="ViewerException">No storage node can send it.</exception>
    public ValueTask<Title> GetAsync(PackLabel label)
    {
        var id = label.Id.ToVersion();
        return node.Map.BroadcastOf(id) is not null ? new(_live.GetAsync(label))
            : _titles.TryUse(id, out var known) ? new(known)
            : new(_loads.GetAsync(id, () => LoadAsync(label)));
    }

    /// <summary>Whether it is live, and has got another step or ended since.</summary>
    public bool HasGrown(Title title) => title.Growth is not null && !ReferenceEquals(_live.Latest(title.Id), title);

    public void Pin(Title title)
    {
        if (title.Growth is null)
        {
            _titles.Pin(title.Id, title, WeightOf(title));
        }
    }

    public void Unpin(Title title)
    {
        if (title.Growth is null)
        {
            _titles.Unpin(title.Id);
        }
    }

    private static long WeightOf(Title title) => title.Strands.Sum(strand => strand.Chunks.Count + StrandOverhead)
        + ((title.Poster?.Jpeg.Length ?? 0) / Unsafe.SizeOf<Chunk>());

    private async Task<Title> LoadAsync(PackLabel label)
    {
        var record = readOwn is null ? null : await readOwn(label.Id.ToVersion());
        record ??= await FetchAsync(label);
        var title = await node.Workers.RunAsync(() => record.ToTitle().AsPlayed());
        _titles.Set(title.Id, title, WeightOf(title));
        return title;
    }

    private async Task<TitleRecord> FetchAsync(PackLabel label)
    {
        var cause = "";
        foreach (var holder in health.HealthyFirst(label.Placement.Nodes))
        {
            var reply = await peers.CallAsync(
                holder, Timeouts.Title, (peer, options) => new PackStore.PackStoreClient(peer).GetTitleAsync(label.Id, options));
            if (reply.Value is { } record)
            {
                return record;
            }

            cause = $"{holder}: {reply.Code}";
        }

        throw ViewerException.Unavailable($"No storage node can describe {label.Id.Name} ({cause}).");
    }
}
