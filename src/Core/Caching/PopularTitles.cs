using Rondo.Core.Admission.Managing;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Caching;

/// <param name="Threshold">How many streams must start within <paramref name="Window"/> to make a title popular.</param>
/// <param name="CacheBytes">The cache space of each interface node.</param>
internal sealed record PopularityRules(TimeSpan Window, int Threshold, long CacheBytes);

/// <summary>Counts the streams of each title over a window, and chooses the interface nodes that cache the popular ones.</summary>
internal sealed class PopularTitles
{
    /// <summary>A title whose caching nodes are all this busy gets one more.</summary>
    private const double BusyShare = 0.7;

    /// <summary>A cached title's streams count this many times, so that one near the threshold is not copied again and again.</summary>
    private const int CachedWeight = 2;

    private readonly Queue<(TimeSpan At, ObjectVersion Title)> _starts = new();
    private readonly Dictionary<ObjectVersion, (int Streams, long Bytes)> _demand = [];
    private Dictionary<ObjectVersion, List<string>> _caches = [];

    public void Record(TitleSize title, TimeSpan now)
    {
        _starts.Enqueue((now, title.Id));
        _demand[title.Id] = (_demand.GetValueOrDefault(title.Id).Streams + 1, title.Bytes);
    }

    /// <summary>For a new manager: treats what a node has cached as popular for one window, so that a restart empties no cache.</summary>
    public void Inherit(TitleSize title, string node, PopularityRules rules, TimeSpan now)
    {
        while (_demand.GetValueOrDefault(title.Id).Streams < rules.Threshold)
        {
            Record(title, now);
        }

        _caches[title.Id] = [.. _caches.GetValueOrDefault(title.Id, []).Union([node])];
    }

    /// <summary>Which titles each interface node should keep, most wanted first.</summary>
    public ILookup<string, ObjectVersion> Assign(IEnumerable<OwnerState> nodes, PopularityRules rules, TimeSpan now)
    {
        Forget(now - rules.Window);
        var open = nodes.Where(node => node.Open).ToDictionary(node => node.Name);
        var room = open.Keys.ToDictionary(name => name, _ => rules.CacheBytes);
        var assigned = new Dictionary<ObjectVersion, List<string>>();
        foreach (var title in _demand.Keys.Where(title => WeightOf(title) >= rules.Threshold).OrderByDescending(WeightOf))
        {
            var bytes = _demand[title].Bytes;
            var chosen = _caches.GetValueOrDefault(title, []).FindAll(name => room.GetValueOrDefault(name, -1) >= bytes);
            var needsAnother = chosen.TrueForAll(name => open[name].Share > BusyShare && open[name].Cached.Contains(title));
            if (needsAnother && Roomiest(room, chosen, bytes) is { } another)
            {
                chosen.Add(another);
            }

            foreach (var name in chosen)
            {
                room[name] -= bytes;
            }

            if (chosen.Count > 0)
            {
                assigned[title] = chosen;
            }
        }

        _caches = assigned;
        return assigned
            .SelectMany(pair => pair.Value, (pair, node) => (Node: node, Title: pair.Key))
            .ToLookup(item => item.Node, item => item.Title);
    }

    private static string? Roomiest(Dictionary<string, long> room, List<string> taken, long bytes) => room.Keys
        .Where(name => room[name] >= bytes && !taken.Contains(name))
        .OrderByDescending(name => room[name])
        .ThenBy(name => name, StringComparer.Ordinal)
        .FirstOrDefault();

    private int WeightOf(ObjectVersion title) => _demand[title].Streams * (_caches.ContainsKey(title) ? CachedWeight : 1);

    private void Forget(TimeSpan before)
    {
        while (_starts.TryPeek(out var start) && start.At < before)
        {
            _starts.Dequeue();
            var (streams, bytes) = _demand[start.Title];
            if (streams == 1)
            {
                _demand.Remove(start.Title);
            }
            else
            {
                _demand[start.Title] = (streams - 1, bytes);
            }
        }
    }
}
