using Rondo.Core.Layout;

namespace Rondo.Core.Planning;

/// <summary>A stripe, and the staggers under which it has some speeds.</summary>
internal sealed record StripeOption(int StripeFactor, IReadOnlyList<int> Staggers);

internal static class LayoutSearch
{
    /// <summary>Every stripe of 2 to <paramref name="widest"/> nodes on which all the speeds can be safe, widest first.</summary>
    public static List<StripeOption> ForSpeeds(IReadOnlyCollection<int> speeds, int widest) =>
    [
        .. Enumerable.Range(2, Math.Max(0, widest - 1)).Reverse()
            .Select(nodes => new StripeOption(
                nodes, [.. Enumerable.Range(0, nodes).Where(stagger => speeds.All(new StaggeredLayout(nodes, stagger).IsSafe))]))
            .Where(option => option.Staggers.Count > 0),
    ];
}
