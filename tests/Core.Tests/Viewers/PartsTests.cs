using Rondo.Core.Viewers;

namespace Rondo.Core.Tests.Viewers;

public sealed class PartsTests
{
    private const int Chunk = 2;

    [Fact]
    public void A_union_covers_exactly_the_seconds_of_its_parts()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var parts = Enumerable.Range(0, random.Next(12)).Select(_ => random.Next(60))
                .Select(at => new Part(at, at + random.Next(9))).ToList();

            var union = Parts.Union(parts);

            Assert.Equal(parts.SelectMany(SecondsOf).Distinct().Order(), union.SelectMany(SecondsOf));
            Assert.All(union.Zip(union.Skip(1)), pair => Assert.True(pair.First.To < pair.Second.From));
        }

        static IEnumerable<int> SecondsOf(Part part) => Enumerable.Range((int)part.From, (int)(part.To - part.From));
    }

    [Fact]
    public void An_estimate_leaves_out_the_buffer_whatever_its_size()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var buffer = random.Next(4, 60) * Chunk;
            Part[] watched = [new(0, random.Next(10, 200)), new(1000, random.Next(1010, 1200))];
            var sent = Play(watched[0], at: 0, buffer).Concat(Play(watched[1], at: watched[0].To, buffer));

            var estimate = Parts.Estimate(Parts.Runs(sent.OrderBy(_ => random.Next())), rate: 1, closedAt: null, now: 9999);

            Assert.Equal(watched, estimate, (one, other) => one.From == other.From && Math.Abs(one.To - other.To) <= Chunk);
        }
    }

    /// <summary>A player fills its buffer at once, and then asks for a chunk whenever it has played one.</summary>
    private static IEnumerable<SentPart> Play(Part part, double at, int buffer) =>
        from ahead in Enumerable.Sequence(0, (int)(part.To - part.From) + buffer - 1, Chunk)
        let moment = at + Math.Max(ahead / 1000.0, ahead - buffer)
        select new SentPart(new(part.From + ahead, part.From + ahead + Chunk), moment, moment, HasEnd: false);
}
