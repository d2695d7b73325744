using Grpc.Core;
using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Caching;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Interface.Caching;

/// <summary>Keeps the popular titles that the manager has assigned to this node. One stays for as long as a reservation needs it.</summary>
internal sealed class TitleCache(
    NodeContext node, CacheDisk disk, RecentChunks recent, ChunkTable chunks, TimelineCatalog catalog, InterfaceMetrics metrics)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(30);

    private readonly Dictionary<ObjectVersion, CachedTitle> _titles = [];

    /// <summary>Most wanted first. Null until a manager has said; what is on the disk is kept until then.</summary>
    private IReadOnlyList<ObjectVersion>? _wanted;
    private bool _updating;
    private TimeSpan _nextFillAt;

    /// <summary>The titles that new reservations may count on.</summary>
    public IEnumerable<ObjectVersion> Offered => _titles.Keys.Where(IsOffered);

    public void Want(IReadOnlyList<ObjectVersion> titles) => _wanted = titles;

    /// <summary>Books the reads that memory will not serve on this node's own disk.</summary>
    public Refusal? Reserve(Feed feed, ulong replaces, Precedence precedence)
    {
        if (feed.IsAtEdge)
        {
            var isNear = feed.PositionAt(node.Now) >= feed.Schedule.Placed.Edge - Forecast.EdgeSpan;
            return isNear ? null : new(Resource.Disk, node.Name, RetryAfter);
        }

        var titles = feed.Schedule.Placed.Titles;
        if (!titles.All(title => _titles.ContainsKey(title.Id) && IsOffered(title.Id)))
        {
            return new(Resource.Disk, node.Name, RetryAfter);
        }

        var demand = FirstChunks.DemandBeyond(feed, node.Now, title => _titles[title.Id].First);
        var request = new DiskRequest(feed.Reservation, demand, precedence) { Replaces = replaces };
        if (disk.Reserve(request) is { } refusal)
        {
            return refusal;
        }

        foreach (var title in titles)
        {
            _titles[title.Id].Users.Add(feed.Reservation);
        }

        return null;
    }

    public void Release(Feed feed)
    {
        foreach (var title in feed.Schedule.Placed.Titles)
        {
            _titles.GetValueOrDefault(title.Id)?.Users.Remove(feed.Reservation);
        }

        disk.Controller?.Release(feed.Reservation);
    }

    /// <summary>Renews the feeds' leases on the disk, drops what is not wanted, and copies in one title that is.</summary>
    public void Tick()
    {
        foreach (var reservation in _titles.Values.SelectMany(title => title.Users))
        {
            disk.Controller!.Renew(reservation, node.Now);
        }

        metrics.CacheDiskBytes.Set(disk.Folder.StoredBytes);
        var hasWork = _titles.Count > 0 || disk.Folder.StoredBytes > 0 || _wanted?.Count > 0;
        if (hasWork && !_updating && node.Map.Number > 0)
        {
            _updating = true;
            node.Loop.Start(UpdateAsync);
        }
    }

    private bool IsWanted(ObjectVersion title) =>
        node.Spec.Cache.Policy != CachePolicy.None
        && _wanted?.Contains(title) != false
        && node.Map.Objects.GetValueOrDefault(title.Name)?.Current?.Id.Version == title.Version;

    private bool IsOffered(ObjectVersion title) => IsWanted(title) && _titles[title].Budget == recent.Budget && disk.Has(title);

    private async Task UpdateAsync()
    {
        StoredTitle? missing = null;
        try
        {
            await EvictAsync();
            var wanted = (_wanted ?? disk.Folder.All().Select(pack => pack.Key.Object)).Where(IsWanted).ToArray();
            if (wanted.Length > 0 && node.Now >= _nextFillAt)
            {
                missing = wanted.Where(id => !_titles.ContainsKey(id)).Select(id => StoredTitle.Find(node.Map, id)).FirstOrDefault();
                await disk.ConfigureAsync();
                await (missing is null ? Task.CompletedTask : FillAsync(missing));
            }
        }
        catch (Exception error) when (error is RpcException or IOException or UnauthorizedAccessException or ViewerException)
        {
            _nextFillAt = node.Now + RetryAfter;
            node.Log.CachingFailed(missing?.Label.Id.Name ?? "any title", error.Cause());
        }

        _updating = false;
    }

    private async Task EvictAsync()
    {
        foreach (var (id, title) in _titles.Where(pair => pair.Value.Users.Count == 0 && !IsOffered(pair.Key)).ToArray())
        {
            _titles.Remove(id);
            title.Dispose();
        }

        CountPinnedBytes();
        foreach (var id in disk.Folder.All().Select(pack => pack.Key.Object).Where(id => !_titles.ContainsKey(id) && !IsWanted(id)))
        {
            await disk.Folder.DeleteAsync(id.Name, id.Version);
        }
    }

    private async Task FillAsync(StoredTitle stored)
    {
        var id = stored.Label.Id.ToVersion();
        await disk.FillAsync(stored);
        var whole = await catalog.GetAsync(TimelineKey.Whole(id));
        var budget = recent.Budget;
        var taken = recent.PinnedBytes;
        var first = await node.Workers.RunAsync(() => new FirstChunks(whole, budget, taken, BufferPool.CapacityFor));
        var title = new CachedTitle(first, budget);
        try
        {
            await title.LoadFirstChunksAsync(whole, chunks, node.Now);
        }
        catch
        {
            title.Dispose();
            throw;
        }

        _titles.Add(id, title);
        CountPinnedBytes();
    }

    private void CountPinnedBytes() => recent.PinnedBytes = _titles.Values.Sum(title => title.First.Bytes);
}
