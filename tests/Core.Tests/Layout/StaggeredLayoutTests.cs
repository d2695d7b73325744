using Rondo.Core.Layout;

namespace Rondo.Core.Tests.Layout;

public sealed class StaggeredLayoutTests
{
    [Theory]
    [InlineData(0, 2, 5, 0, new[] { 0, 2, 4, 1, 3 })]
    [InlineData(0, 2, 8, 1, new[] { 0, 2, 4, 6, 1, 3, 5, 7 })]
    [InlineData(0, 3, 8, 1, new[] { 0, 3, 6, 2, 5, 0, 4, 7 })]
    [InlineData(8, 4, 8, 3, new[] { 3, 7, 6, 2, 1, 5, 4, 0 })]
    [InlineData(16, 2, 8, 2, new[] { 4, 6, 0, 2, 6, 0, 2, 4 })]
    public void Visits_the_nodes_of_the_published_examples(int start, int step, int nodes, int stagger, int[] visited) =>
        Assert.Equal(visited, Visit(new StaggeredLayout(nodes, stagger), start, step).Take(nodes));

    [Theory]
    [InlineData(8, 1, new[] { 1, 2, 4, 8, 17, 24 })]
    [InlineData(8, 3, new[] { 1, 2, 4, 8, 17, 24 })]
    [InlineData(8, 2, new[] { 1, 9, 17, 25 })]
    [InlineData(6, 1, new[] { 1, 2, 3, 6, 14, 25, 30 })]
    [InlineData(6, 0, new[] { 1, 5, 7, 11, 13, 17, 19, 23, 25, 29, 31 })]
    public void Finds_the_exact_safe_speeds(int nodes, int stagger, int[] speeds) =>
        Assert.Equal(speeds, new StaggeredLayout(nodes, stagger).SafeSpeeds());

    [Fact]
    public void A_speed_is_safe_exactly_when_long_runs_from_any_cycle_are_even_in_both_directions()
    {
        var layouts = Enumerable.Range(1, 12)
            .SelectMany(nodes => Enumerable.Range(0, nodes + 1).Select(k => new StaggeredLayout(nodes, k)));
        foreach (var layout in layouts)
        {
            for (var speed = 1; speed <= StaggeredLayout.FastestSpeed; speed++)
            {
                var cycles = Enumerable.Range(200, layout.Nodes).Select(cycle => cycle * layout.Nodes).ToArray();
                Assert.Equal(cycles.All(first => IsEven(layout, first, speed)), layout.IsSafe(speed));
                Assert.Equal(cycles.All(first => IsEven(layout, first - 1, -speed)), layout.IsSafe(-speed));
                Assert.Equal(layout.IsSafe(speed), layout.IsSafe(-speed));
            }
        }
    }

    private static bool IsEven(StaggeredLayout layout, int start, int step) =>
        Visit(layout, start, step).Chunk(layout.Nodes).All(group => group.Distinct().Count() == layout.Nodes);

    private static IEnumerable<int> Visit(StaggeredLayout layout, int start, int step) =>
        Enumerable.Range(0, 4 * layout.Nodes).Select(fetch => layout.NodeOf(start + (fetch * step)));
}
