using Rondo.Core.Recalls;
using Rondo.Core.Scheduling.Placing;

namespace Rondo.Core.Tests.Recalls;

public sealed class RecallPlanTests
{
    private const int Chunks = 40;
    private const double ChunkSeconds = 2;

    [Fact]
    public void The_next_chunk_is_the_most_urgent_and_each_comes_once()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            var plan = new RecallPlan(
                Enumerable.Range(0, Chunks).Select(index => new ChunkToLay(0, index, index * ChunkSeconds, ChunkSeconds, 1)));
            List<double> wishes = [];
            for (var taken = 0; taken < Chunks; taken++)
            {
                Disturb(plan, wishes, random);

                var (next, deadline) = plan.Next(TimeSpan.Zero);

                Assert.False(next!.IsTaken);
                Assert.Equal(plan.Chunks.Where(chunk => !chunk.IsTaken).Min(chunk => DeadlineOf(chunk, wishes)), deadline);
                Assert.Equal(DeadlineOf(next, wishes), deadline);
                next.IsTaken = true;
            }

            Assert.Null(plan.Next(TimeSpan.Zero).Chunk);
        }
    }

    private static void Disturb(RecallPlan plan, List<double> wishes, Random random)
    {
        if (random.Next(8) == 0)
        {
            wishes.Add(random.Next(Chunks) * ChunkSeconds);
            plan.WishFrom(wishes[^1], TimeSpan.Zero);
        }

        if (random.Next(4) == 0)
        {
            plan.Promise(plan.Chunks[random.Next(Chunks)], TimeSpan.FromSeconds(random.Next(60)));
        }
    }

    private static TimeSpan? DeadlineOf(RecalledChunk chunk, List<double> wishes) => wishes
        .Where(from => from <= chunk.Chunk.Start)
        .Select(from => (TimeSpan?)TimeSpan.FromSeconds(chunk.Chunk.Start - from))
        .Append(chunk.Due)
        .Min();
}
