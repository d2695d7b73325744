using Rondo.Core.Layout;

namespace Rondo.Core.Planning;

/// <summary>A stripe, and the staggers under which the wanted speeds are safe on it.</summary>
internal sealed record StripeOption(int StripeFactor, IReadOnlyList<int> Staggers);

internal static class LayoutSearch
{
    /// <summary>Every stripe of 2 to <paramref name="widest"/> nodes on which all the speeds can be safe, widest first.</summary>
    public static List<StripeOption> ForSpeeds(IReadOnlyCollection<int> speeds, int widest)
    {
        var options = new List<StripeOption>();
        for (var nodes = widest; nodes >= 2; nodes--)
        {
            int[] staggers = [.. Enumerable.Range(0, nodes).Where(stagger => speeds.All(new StaggeredLayout(nodes, stagger).IsSafe))];
            if (staggers.Length > 0)
            {
                options.Add(new(nodes, staggers));
            }
        }

        return options;
    }
}
