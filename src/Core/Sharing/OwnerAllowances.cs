namespace Rondo.Core.Sharing;

/// <summary>Divides one disk's unreserved time among the interface nodes, so that each of their viewers gets an equal part.</summary>
internal sealed class OwnerAllowances
{
    /// <summary>An interface node that has not asked for this long has gone.</summary>
    private static readonly TimeSpan Expiry = TimeSpan.FromSeconds(3);

    private readonly Dictionary<string, (QualityDemand Demand, TimeSpan AskedAt)> _owners = [];

    /// <param name="supply">The bytes a second that there are to divide.</param>
    /// <returns>The bytes a second that this owner may grant.</returns>
    public double Ask(string owner, QualityDemand demand, double supply, TimeSpan now)
    {
        _owners[owner] = (demand, now);
        var demands = new List<QualityDemand>();
        foreach (var (name, asked) in _owners)
        {
            if (now - asked.AskedAt > Expiry)
            {
                _owners.Remove(name);
            }
            else if (asked.Demand.Viewers > 0)
            {
                demands.Add(asked.Demand);
            }
        }

        // What nobody wants is handed out too, so that a viewer who asks for more gets it at once.
        var unwanted = supply - demands.Sum(other => other.Rate);
        return unwanted >= 0
            ? demand.Rate + (unwanted / _owners.Count)
            : Math.Min(demand.Rate, demand.Viewers * ShareOfOneViewer(demands, supply));
    }

    /// <summary>Owners whose viewers want less than an equal part are satisfied, and the rest divide what those leave.</summary>
    private static double ShareOfOneViewer(List<QualityDemand> demands, double supply)
    {
        var viewers = demands.Sum(demand => demand.Viewers);
        foreach (var demand in demands.OrderBy(demand => demand.Rate / demand.Viewers).SkipLast(1))
        {
            if (demand.Rate / demand.Viewers > supply / viewers)
            {
                break;
            }

            supply -= demand.Rate;
            viewers -= demand.Viewers;
        }

        return supply / viewers;
    }
}
