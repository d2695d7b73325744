using CsCheck;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Tests.Runtime;

public sealed class BudgetCacheTests
{
    private const int Keys = 8;

    private enum Step
    {
        Set,
        Use,
        Pin,
        Unpin,
    }

    /// <summary>The oracle is a list, oldest first, of keys that each weigh their own number.</summary>
    [Fact]
    public void It_keeps_what_is_pinned_and_the_most_recent_of_the_rest_that_fit() =>
        Gen.Select(Gen.Int[0, 20], Gen.Select(Gen.Enum<Step>(), Gen.Int[1, Keys]).List[1, 100]).ForAll(sample =>
        {
            var (budget, steps) = sample;
            var cache = new BudgetCache<int, int>(budget);
            var idle = new List<int>();
            var pins = new List<int>();
            foreach (var (step, key) in steps)
            {
                var kept = idle.Contains(key) || pins.Contains(key);
                if (step == Step.Unpin && !pins.Contains(key))
                {
                    continue;
                }

                switch (step)
                {
                    case Step.Set:
                        cache.Set(key, key, weight: key);
                        break;
                    case Step.Use:
                        Assert.Equal(kept, cache.TryUse(key, out _));
                        break;
                    case Step.Pin:
                        cache.Pin(key, key, weight: key);
                        pins.Add(key);
                        break;
                    case Step.Unpin:
                        cache.Unpin(key);
                        pins.Remove(key);
                        break;
                }

                idle.Remove(key);
                if (!pins.Contains(key) && (kept || step != Step.Use))
                {
                    idle.Add(key);
                }

                while (idle.Sum() > budget)
                {
                    idle.RemoveAt(0);
                }

                Assert.Equal(idle.Sum(), cache.Weight);
            }

            Assert.All(Enumerable.Range(1, Keys), key => Assert.Equal(idle.Contains(key) || pins.Contains(key), cache.TryUse(key, out _)));
        });
}
