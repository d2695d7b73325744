using System.Collections.Concurrent;
using Grpc.Core;
using Rondo.Core.Titles;
using Rondo.Protocol;

namespace Rondo.Sidecar.Playback;

/// <summary>Playout vectors, fetched from the storage nodes when first needed.</summary>
internal sealed class TitleStore(Peers peers, PeerHealth health, NodeClock clock)
{
    /// <summary>About 100 MB, or 400 two-hour films.</summary>
    private const long MaxChunks = 3_000_000;

    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(3);

    private readonly BudgetCache<ObjectVersion, Title> _titles = new();
    private readonly ConcurrentDictionary<ObjectVersion, Lazy<Task<Title>>> _loading = new();

    public async ValueTask<Title> GetAsync(PackLabel label)
    {
        var id = label.Id.ToVersion();
        lock (_titles)
        {
            if (_titles.TryUse(id, out var known))
            {
                return known;
            }
        }

        try
        {
            return await _loading.GetOrAdd(id, _ => new(() => LoadAsync(label))).Value;
        }
        finally
        {
            _loading.TryRemove(id, out _);
        }
    }

    private async Task<Title> LoadAsync(PackLabel label)
    {
        var cause = "";
        foreach (var node in label.Placement.Nodes.OrderBy(health.Failed.Contains))
        {
            try
            {
                var title = (await peers.Storage(node).GetTitleAsync(label.Id, deadline: clock.After(CallTimeout))).ToTitle();
                lock (_titles)
                {
                    _titles.Set(title.Id, title, title.Strands.Sum(strand => strand.Chunks.Count + 100), MaxChunks);
                }

                return title;
            }
            catch (RpcException error)
            {
                cause = $"{node}: {error.StatusCode}";
            }
        }

        throw ViewerException.Unavailable($"No storage node can describe {label.Id.Name} ({cause}).");
    }
}
