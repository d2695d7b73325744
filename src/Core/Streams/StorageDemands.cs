using Rondo.Core.Admission;

namespace Rondo.Core.Streams;

/// <summary>Splits a schedule into what it asks of each storage node.</summary>
internal static class StorageDemands
{
    /// <summary>
    /// A chunk is booked on its first holder, and on the next as a stand-in for it. A node that is down gets its
    /// share too, to be booked when it returns.
    /// </summary>
    public static Dictionary<string, DiskDemand> Of(
        StreamSchedule schedule, TimeSpan age, IReadOnlySet<string> failed, int failuresToTolerate)
    {
        var own = new Dictionary<string, List<PlannedRead>>();
        var standIns = new Dictionary<(string Node, string For), List<PlannedRead>>();
        foreach (var (read, _, holders) in schedule.Reads(age))
        {
            for (var copy = 0; copy < holders.Length; copy++)
            {
                if (copy == 0)
                {
                    Add(own, holders[0], read);
                }
                else if (copy <= Math.Max(1, failuresToTolerate) || failed.Contains(holders[copy - 1]))
                {
                    Add(standIns, (holders[copy], holders[copy - 1]), read);
                }
            }
        }

        var byNode = standIns.ToLookup(pair => pair.Key.Node);
        return own.Keys.Union(byNode.Select(group => group.Key)).ToDictionary(node => node, node => new DiskDemand(
            own.GetValueOrDefault(node) ?? [],
            byNode[node].ToDictionary(pair => pair.Key.For, IReadOnlyList<PlannedRead> (pair) => pair.Value),
            schedule.Placed.OnTimeFraction));
    }

    /// <summary>Names the holders of a chunk that no live node can serve, if there is one.</summary>
    public static string? Unreachable(StreamSchedule schedule, IReadOnlySet<string> failed)
    {
        foreach (var (_, _, holders) in schedule.Reads())
        {
            if (holders.Length == 0 || (failed.Count > 0 && holders.All(failed.Contains)))
            {
                return holders.Length == 0 ? "a lost chunk" : string.Join(", ", holders);
            }
        }

        return null;
    }

    private static void Add<TKey>(Dictionary<TKey, List<PlannedRead>> lists, TKey key, PlannedRead read)
        where TKey : notnull
    {
        if (!lists.TryGetValue(key, out var list))
        {
            lists[key] = list = [];
        }

        list.Add(read);
    }
}
