using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Rondo.Core.Admission;

namespace Rondo.Core.Streams;

/// <summary>Works out what a schedule asks of the storage nodes.</summary>
internal static class StorageDemands
{
    /// <summary>
    /// A chunk is booked on its first holder, and on the next as a stand-in for it. A node that is down gets its
    /// share too, to be booked when it returns.
    /// </summary>
    [MethodImpl(Compiled.AtOnce)]
    public static DiskDemand On(string node, StreamSchedule schedule, TimeSpan age, IReadOnlySet<string> failed, int failuresToTolerate)
    {
        var ownParts = schedule.Lanes.SelectMany(lane => lane.Parts).Where(part => part.Holders.FirstOrDefault() == node);
        var own = new List<PlannedRead>(ownParts.Sum(part => part.Segments));
        var standIns = new Dictionary<string, List<PlannedRead>>();
        foreach (var (read, _, holders) in schedule.Reads(age, heldBy: node))
        {
            var copy = Array.IndexOf(holders, node);
            if (copy == 0)
            {
                own.Add(read);
            }
            else if (copy > 0 && (copy <= Math.Max(1, failuresToTolerate) || failed.Contains(holders[copy - 1])))
            {
                ref var reads = ref CollectionsMarshal.GetValueRefOrAddDefault(standIns, holders[copy - 1], out _);
                reads ??= [];
                reads.Add(read);
            }
        }

        var byPeer = standIns.ToDictionary(pair => pair.Key, IReadOnlyList<PlannedRead> (pair) => pair.Value);
        return new(own, byPeer, schedule.Placed.OnTimeFraction);
    }

    /// <summary>Names the holders of a chunk that no live node can serve, if there is one.</summary>
    public static string? Unreachable(StreamSchedule schedule, IReadOnlySet<string> failed)
    {
        bool AllDown(string[] holders) => Array.TrueForAll(holders, failed.Contains);

        // Nearly always no chunk of the whole timeline is affected, and the schedule need not be walked.
        if (!schedule.Lanes.Any(lane => lane.Parts.Any(part => AllDown(part.Holders))))
        {
            return null;
        }

        return schedule.Reads().Select(read => read.Holders).FirstOrDefault(AllDown) switch
        {
            null => null,
            [] => "a lost chunk",
            var holders => string.Join(", ", holders),
        };
    }
}
