using Rondo.Core.Sharing;
using Rondo.Core.Viewers;

namespace Rondo.Core.Tests.Sharing;

public sealed class SilentViewersTests
{
    [Theory]
    [InlineData("Open", 0)]
    [InlineData("Paused", 0)]
    [InlineData("Hidden", 0)]
    [InlineData("Closed", 20)]
    public void Until_something_is_learnt_only_those_whose_connections_have_closed_lose_their_places(string presence, int surplus)
    {
        var silent = new SilentViewers();
        for (var viewer = 1UL; viewer <= 20; viewer++)
        {
            silent.Note(new(viewer, "") { Silent = Enum.Parse<Presence>(presence) }, TimeSpan.Zero);
        }

        Assert.Equal(surplus, silent.Surplus(_ => true, TimeSpan.FromSeconds(1)).Count);
    }

    [Fact]
    public void The_places_that_are_kept_cover_those_who_will_come_back_and_few_more()
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            var returning = 0.1 + (0.8 * random.NextDouble());
            var silent = new SilentViewers();
            var backAt = new Dictionary<ulong, int>();
            var shortfalls = new List<int>();
            for (var second = 1; second < 3600; second++)
            {
                var now = TimeSpan.FromSeconds(second);
                silent.Note(new((ulong)second, "") { Silent = Presence.Hidden }, now);
                if (random.NextDouble() < returning)
                {
                    backAt[(ulong)second] = second + random.Next(5, 120);
                }

                foreach (var viewer in backAt.Where(pair => pair.Value == second).Select(pair => pair.Key).ToList())
                {
                    backAt.Remove(viewer);
                    silent.Note(new(viewer, ""), now);
                }

                var surplus = second % 10 == 0 ? silent.Surplus(_ => true, now).Count : (int?)null;
                if (second > 1800 && surplus is not null)
                {
                    shortfalls.Add(backAt.Count - (silent.CountOf(Presence.Hidden) - surplus.Value));
                }
            }

            Assert.InRange(shortfalls.Count(shortfall => shortfall > 0), 0, shortfalls.Count / 8);
            Assert.InRange(shortfalls.Average(), -15, 0);
        }
    }
}
