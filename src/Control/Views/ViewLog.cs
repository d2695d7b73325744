using Rondo.Api.Clusters;
using Rondo.Api.Objects;
using Rondo.Control.Driver;
using Rondo.Control.Objects;
using Rondo.Protocol;

namespace Rondo.Control.Views;

/// <summary>Counts each object's views, and keeps a record of each stream up to date until it ends.</summary>
internal sealed class ViewLog(ClusterState cluster)
{
    /// <summary>Counts go into the statuses this often, so that a crowd does not cause a write and a map for each viewer.</summary>
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    /// <summary>Every interface node hears of a close, and has this long to hand over its part.</summary>
    private static readonly TimeSpan AfterClose = TimeSpan.FromSeconds(3);

    /// <summary>Longer than a node keeps a part open.</summary>
    private static readonly TimeSpan PartDelay = TimeSpan.FromSeconds(35);

    private readonly Dictionary<ulong, ViewTally> _streams = [];
    private readonly Dictionary<(string Name, string Id), int> _newViews = [];
    private DateTimeOffset _nextTick;

    public ViewOutbox Outbox { get; } = new(cluster);

    public void Take(ViewParts parts)
    {
        foreach (var part in parts.Parts)
        {
            if (!_streams.TryGetValue(part.Viewer, out var tally))
            {
                tally = new(part.Viewer, cluster.Now);
                _streams.Add(part.Viewer, tally);
            }

            var wasView = tally.IsView;
            tally.Add(part, cluster.Now);
            if (tally.IsView && !wasView)
            {
                var key = (tally.Object, tally.ObjectId);
                _newViews[key] = _newViews.GetValueOrDefault(key) + 1;
            }

            Post(tally);
        }
    }

    /// <returns>The streams that have been closed, or have been silent for longer than their reservations last.</returns>
    public List<ViewRecord> Tick()
    {
        var now = cluster.Now;
        if (now < _nextTick)
        {
            return [];
        }

        _nextTick = now + Period;
        foreach (var ((name, _), views) in _newViews.Where(entry => Find(entry.Key.Name, entry.Key.Id) is not null))
        {
            cluster.Objects[name].Views += views;
            cluster.Objects[name].Tiering.AddDemand(views, now);
            cluster.Signal(name);
        }

        _newViews.Clear();
        List<ViewRecord> ended = [];
        var silence = cluster.Spec.Playback.LongestSilence() + PartDelay;
        bool HasEnded(ViewTally tally) => now - tally.LastHeard >= (tally.IsClosed ? AfterClose : silence);

        foreach (var (viewer, tally) in _streams.Where(stream => HasEnded(stream.Value)))
        {
            _streams.Remove(viewer);
            if (tally.Object.Length > 0)
            {
                // A log cannot be erased from, so it names nobody.
                ended.Add(RecordOf(tally) with { Viewer = null });
                Post(tally);
            }
        }

        return ended;
    }

    private void Post(ViewTally tally)
    {
        if (tally.HasPlayed && tally.Object.Length > 0)
        {
            Outbox.Add(RecordOf(tally) with { Client = null });
        }
    }

    private ViewRecord RecordOf(ViewTally tally) => tally.ToRecord(Find(tally.Object, tally.ObjectId)?.Resource, cluster.Now);

    /// <summary>Null when the object is gone, even if another has its name.</summary>
    private ObjectState? Find(string name, string id) => cluster.Objects.TryGetValue(name, out var state) && state.Id == id ? state : null;
}
