using Rondo.Core.Admission.Managing;
using Rondo.Core.Titles;

namespace Rondo.Core.Caching;

/// <param name="Threshold">How many streams must start within <paramref name="Window"/> to make a title popular.</param>
/// <param name="OwnerBytes">The cache space of each interface node.</param>
internal sealed record PopularityRules(TimeSpan Window, int Threshold, long OwnerBytes);

/// <summary>Counts the streams of each title over a window, and gives the popular ones owners on interface nodes.</summary>
internal sealed class PopularTitles
{
    /// <summary>A title whose owners are all this busy gets one more.</summary>
    private const double BusyShare = 0.7;

    private readonly Queue<(TimeSpan At, ObjectVersion Title)> _starts = new();
    private readonly Dictionary<ObjectVersion, (int Streams, long Bytes)> _demand = [];
    private Dictionary<ObjectVersion, List<string>> _owners = [];

    public void Record(Title title, TimeSpan now)
    {
        _starts.Enqueue((now, title.Id));
        _demand[title.Id] = _demand.TryGetValue(title.Id, out var known) ? (known.Streams + 1, known.Bytes) : (1, title.Bytes);
    }

    /// <summary>
    /// For a new manager: treats what an owner has cached as popular for one window, so that a restart empties no cache.
    /// </summary>
    public void Inherit(Title title, string owner, PopularityRules rules, TimeSpan now)
    {
        while (_demand.GetValueOrDefault(title.Id).Streams < rules.Threshold)
        {
            Record(title, now);
        }

        _owners[title.Id] = [.. _owners.GetValueOrDefault(title.Id, []).Union([owner])];
    }

    /// <summary>Which titles each owner should keep, most wanted first.</summary>
    public ILookup<string, ObjectVersion> Assign(IReadOnlyCollection<OwnerState> owners, PopularityRules rules, TimeSpan now)
    {
        Forget(now - rules.Window);
        var open = owners.Where(owner => owner.Open).ToDictionary(owner => owner.Name);
        var room = open.Keys.ToDictionary(name => name, _ => rules.OwnerBytes);
        var assigned = new Dictionary<ObjectVersion, List<string>>();

        // A title keeps its owners down to half the threshold, so that one on the edge is not copied again and again.
        var popular = _demand
            .Where(pair => pair.Value.Streams * (_owners.ContainsKey(pair.Key) ? 2 : 1) >= rules.Threshold)
            .OrderByDescending(pair => pair.Value.Streams * (_owners.ContainsKey(pair.Key) ? 2 : 1));
        foreach (var (title, (_, bytes)) in popular)
        {
            var kept = _owners.GetValueOrDefault(title, []).Where(name => room.GetValueOrDefault(name, -1) >= bytes).ToList();
            if (kept.All(name => open[name].Share > BusyShare && open[name].Cached.Contains(title)))
            {
                kept.AddRange(room.Keys.Except(kept).Where(name => room[name] >= bytes)
                    .OrderByDescending(name => room[name]).ThenBy(name => name, StringComparer.Ordinal).Take(1).ToArray());
            }

            kept.ForEach(name => room[name] -= bytes);
            if (kept.Count > 0)
            {
                assigned[title] = kept;
            }
        }

        _owners = assigned;
        return assigned.SelectMany(pair => pair.Value, (pair, owner) => (owner, pair.Key))
            .ToLookup(item => item.owner, item => item.Key);
    }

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
