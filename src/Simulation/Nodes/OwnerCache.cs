using Rondo.Api.Clusters;
using Rondo.Core.Admission;
using Rondo.Core.Admission.Managing;
using Rondo.Core.Caching;
using Rondo.Core.Scheduling;
using Rondo.Core.Streams;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Nodes;

/// <summary>An interface node's own disk, with the popular titles that the manager has given an owner there.</summary>
internal sealed class OwnerCache(OwnerNode owner)
{
    private readonly Volume _volume = new(null);
    private readonly Dictionary<ObjectVersion, FirstChunks> _titles = [];
    private bool _filling;

    public SimulatedDisk Disk { get; } = new(
        owner.Time,
        SimulatedCluster.SettingsOf(owner.Cluster.Spec.Cache.Disk, owner.Cluster.Spec.Admission with { FailuresToTolerate = 0 }));

    public IReadOnlyList<ObjectVersion> Wanted { get; set; } = [];

    public IEnumerable<ObjectVersion> Offered => _titles.Keys.Where(IsWanted);

    public Refusal? Reserve(Feed feed, ulong replaces, Precedence precedence)
    {
        if (!feed.Schedule.Placed.Titles.All(title => _titles.ContainsKey(title.Id) && IsWanted(title.Id)))
        {
            return new(Resource.Disk, owner.Name, TimeSpan.FromSeconds(30));
        }

        var demand = FirstChunks.DemandBeyond(feed, owner.Time.Now, title => _titles[title.Id]);
        return Disk.Controller.ReserveOn(owner.Name, new(feed.Reservation, demand, precedence) { Replaces = replaces }, owner.Time.Now);
    }

    public Task<bool> ReadAsync(Segment segment, ChunkOrder order) => _titles[segment.Title.Id].Holds(segment)
        ? Task.FromResult(true)
        : Disk.ReadAsync(order.At(_volume.AddressOf(order.Chunk)!.Value, owner.Time.Now));

    /// <summary>
    /// Renews the feeds' leases, drops what nobody wants or uses, and copies in the most wanted title that is missing.
    /// </summary>
    public void Tend(IEnumerable<Feed> cached)
    {
        var used = new HashSet<ObjectVersion>();
        foreach (var feed in cached)
        {
            Disk.Controller.Renew(feed.Reservation, owner.Time.Now);
            used.UnionWith(feed.Schedule.Placed.Titles.Select(title => title.Id));
        }

        foreach (var unwanted in _titles.Keys.Where(id => !IsWanted(id) && !used.Contains(id)))
        {
            _titles.Remove(unwanted);
            _volume.Delete(pack => pack.Label.Id.ToVersion() == unwanted);
        }

        if (!_filling && Wanted.Where(id => IsWanted(id) && !_titles.ContainsKey(id)).ToList() is [var missing, ..])
        {
            _filling = true;
            var whole = owner.Cluster.Library.Current(owner.Map, missing.Name)!;
            owner.Time.Start(async () =>
            {
                await FillAsync(whole);
                _filling = false;
            });
        }
    }

    private bool IsWanted(ObjectVersion id) =>
        Wanted.Contains(id) && owner.Map.Objects.GetValueOrDefault(id.Name)?.Current?.Id.Version == id.Version;

    private async Task FillAsync(PlacedTimeline whole)
    {
        foreach (var segment in whole.Timeline.Tracks.SelectMany(track => track.Segments))
        {
            if (!await owner.ReadAsync(whole, segment, new(segment.Id, segment.Chunk.Length, ReadPurpose.Background, owner.Time.Now)))
            {
                return;
            }
        }

        var title = whole.Titles[0];
        var cache = owner.Cluster.Spec.Cache;
        var pack = _volume.Begin(new() { Id = title.Id.ToRecord() }, PackSummary.Types.State.Rebuilding)!;
        _volume.Commit(pack, title, Volume.Owed(title, (_, _) => true), Disk.Controller.Settings.Disk);
        var memory = cache.Policy == CachePolicy.Memory ? cache.Memory.Value : 0;
        _titles[title.Id] = new(whole, memory, _titles.Values.Sum(first => first.Bytes), BufferPool.CapacityFor);
    }
}
