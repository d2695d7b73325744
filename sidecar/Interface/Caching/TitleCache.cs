using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Disks;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Caching;
using Rondo.Core.Scheduling;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Interface.Reading;
using Rondo.Sidecar.Playback;

namespace Rondo.Sidecar.Interface.Caching;

/// <summary>
/// Keeps the popular titles that the manager has given an owner here. One stays for as long as a reservation needs it.
/// </summary>
internal sealed class TitleCache(
    NodeOptions options,
    MapHolder maps,
    CacheDisk disk,
    RecentChunks recent,
    ChunkTable chunks,
    TimelineCatalog catalog,
    InterfaceMetrics metrics,
    NodeClock clock,
    ILogger<TitleCache> log) : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(30);

    private readonly Lock _lock = new();
    private readonly Dictionary<ObjectVersion, CachedTitle> _titles = [];

    /// <summary>Null until a manager has said; what is on the disk is kept until then.</summary>
    private volatile IReadOnlyList<ObjectVersion>? _wanted;
    private TimeSpan _nextFillAt;

    /// <summary>The titles that new reservations may count on.</summary>
    public IReadOnlyList<ObjectVersion> Offered
    {
        get
        {
            lock (_lock)
            {
                return [.. _titles.Keys.Where(IsOffered)];
            }
        }
    }

    public void Want(IReadOnlyList<ObjectVersion> titles) => _wanted = titles;

    /// <summary>Books the reads that memory will not serve on this node's own disk.</summary>
    public Refusal? Reserve(Feed feed, ulong replaces, Precedence precedence)
    {
        lock (_lock)
        {
            var schedule = feed.Schedule;
            if (!schedule.Placed.Titles.All(title => _titles.ContainsKey(title.Id) && IsOffered(title.Id)))
            {
                return new(Resource.Disk, options.Name, RetryAfter);
            }

            var demand = FirstChunks.DemandBeyond(feed, clock.Now, title => _titles[title.Id].First!);
            var request = new DiskRequest(feed.Reservation, demand, precedence) { Replaces = replaces };
            if (disk.Engine.Decide((controller, now) => controller.ReserveOn(options.Name, request, now)) is { } refusal)
            {
                return refusal;
            }

            foreach (var title in schedule.Placed.Titles)
            {
                _titles[title.Id].Users.Add(feed.Reservation);
            }

            return null;
        }
    }

    public void Release(Feed feed)
    {
        lock (_lock)
        {
            foreach (var title in feed.Schedule.Placed.Titles)
            {
                _titles[title.Id].Users.Remove(feed.Reservation);
            }
        }

        disk.Engine.Decide((controller, _) => controller.Release(feed.Reservation));
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period, clock.Provider);
        var filling = Task.CompletedTask;
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            RenewLeases();
            if (filling.IsCompleted && maps.Map.Number > 0)
            {
                Evict();
                filling = clock.Now >= _nextFillAt ? FillAsync(stoppingToken) : filling;
            }
        }
    }

    private bool IsWanted(ObjectVersion title) =>
        maps.Spec.Cache.Policy != CachePolicy.None
        && _wanted?.Contains(title) != false
        && maps.Map.Objects.GetValueOrDefault(title.Name)?.Current?.Id.Version == title.Version;

    private bool IsOffered(ObjectVersion title) => IsWanted(title) && _titles[title].Budget == recent.Budget && disk.Has(title);

    private void RenewLeases()
    {
        lock (_lock)
        {
            foreach (var title in _titles.Values.Where(title => title.Users.Count > 0))
            {
                disk.Engine.Decide((controller, now) => title.Users.Count(user => controller.Renew(user, now)));
            }
        }
    }

    private void Evict()
    {
        ObjectVersion[] unwanted;
        lock (_lock)
        {
            foreach (var (id, title) in _titles.Where(pair => pair.Value.Users.Count == 0 && !IsOffered(pair.Key)).ToArray())
            {
                _titles.Remove(id);
                title.Dispose();
            }

            recent.PinnedBytes = _titles.Values.Sum(title => title.PinnedBytes);
            unwanted = [.. disk.Folder.All().Select(pack => pack.Key.Object).Where(id => !_titles.ContainsKey(id) && !IsWanted(id))];
        }

        Array.ForEach(unwanted, id => disk.Folder.Delete(id.Name, id.Version));
        metrics.CacheDiskBytes.Set(disk.Folder.StoredBytes);
    }

    /// <summary>One title at a time, most wanted first.</summary>
    private async Task FillAsync(CancellationToken cancel)
    {
        var wanted = (_wanted ?? [.. disk.Folder.All().Select(pack => pack.Key.Object)]).Where(IsWanted).ToArray();
        var missing = wanted.Where(id => !_titles.ContainsKey(id)).Select(id => StoredTitle.Find(maps.Map, id)).FirstOrDefault();
        var title = new CachedTitle { Budget = recent.Budget };
        try
        {
            if (wanted.Length > 0)
            {
                await disk.ConfigureAsync(cancel);
            }

            if (missing is { Label.Id: var id })
            {
                await disk.FillAsync(missing, cancel);
                var whole = await catalog.GetAsync(new(id.Name, id.Version, PlaybackRequest.Whole));
                await title.PinAsync(whole, recent.PinnedBytes, chunks, clock.Now, cancel);
                lock (_lock)
                {
                    _titles[whole.Titles[0].Id] = title;
                }
            }
        }
        catch (Exception error) when (error is RpcException or IOException or UnauthorizedAccessException or ViewerException)
        {
            title.Dispose();
            _nextFillAt = clock.Now + RetryAfter;
            PlaybackLog.CachingFailed(log, missing?.Label.Id.Name ?? "any title", error.Cause());
        }
    }
}
