using Rondo.Core.Titles;
using Rondo.Ingest;
using Rondo.Ingest.Live;
using Rondo.Packaging.Mp4;

namespace Rondo.Media.Tests.Live;

public sealed class StepCutterTests
{
    private static readonly TimeSpan ChunkDuration = TimeSpan.FromSeconds(2);

    [Fact]
    public void Any_connections_make_one_title_with_every_frame_no_gap_and_sound_in_step()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            List<CutStep> steps = [];
            var sent = 0;
            for (var connections = random.Next(1, 4); connections > 0; connections--)
            {
                var last = steps is [.., var end] ? (end.Picture, end.Chunks[1].Chunk) : ((Chunk, Chunk)?)null;
                var cutter = new StepCutter(ChunkDuration, last, steps.Count);
                foreach (var frame in Connection(random))
                {
                    sent += frame.Kind == StrandKind.Video ? 1 : 0;
                    cutter.Add(frame);
                }

                for (cutter.End(); cutter.HasStep;)
                {
                    steps.Add(cutter.Take());
                }
            }

            var pictures = steps.ConvertAll(step => Fragment.Parse(step.Chunks[0].Bytes));
            var decodes = pictures.SelectMany(samples => samples).Select(sample => sample.Decode).ToList();
            Assert.Equal(sent, decodes.Count);
            Assert.Equal(decodes.Distinct().Order(), decodes);
            Assert.All(pictures, samples => Assert.True(samples[0].IsKeyframe));
            Assert.Equal(steps.Select(step => step.Picture.Start), pictures.Select(samples => samples[0].Present));
            Assert.All(steps.Zip(steps.Skip(1)).SelectMany(pair => pair.First.Chunks.Zip(pair.Second.Chunks)), pair =>
                Assert.Equal(pair.First.Chunk.Start + pair.First.Chunk.Duration, pair.Second.Chunk.Start));
            Assert.All(steps, step => Assert.Equal(
                (double)(step.Picture.Start + step.Picture.Duration) / Frame.PictureTicks,
                (double)(step.Chunks[1].Chunk.Start + step.Chunks[1].Chunk.Duration) / Frame.SoundTicks,
                tolerance: 0.011));
        }
    }

    [Fact]
    public void A_feed_without_keyframes_is_refused_with_what_to_change()
    {
        var cutter = new StepCutter(ChunkDuration, last: null, index: 0);

        var refusal = Assert.Throws<IngestException>(() =>
        {
            for (var second = 0; second < 40; second++)
            {
                cutter.Add(FrameOf(StrandKind.Video, second * Frame.PictureTicks, delay: 0, isKeyframe: second == 0));
            }
        });

        Assert.Contains("keyframe interval", refusal.Message);
    }

    private static Frame FrameOf(StrandKind kind, long decode, long delay, bool isKeyframe) =>
        new(kind, new(decode, decode + delay, 0, 0, 1, isKeyframe), new byte[1]);

    /// <summary>It has a clock, a frame rate and a delay of its own, uneven keyframes, and sound that comes and goes.</summary>
    private static IEnumerable<Frame> Connection(Random random)
    {
        var (start, lasts) = (random.NextInt64(1L << 33), random.Next(1500, 9000));
        var delay = random.Next(3) * lasts;
        var sound = (start * Frame.SoundTicks / Frame.PictureTicks) - random.Next(20_000);
        var isSounding = random.Next(4) > 0;
        foreach (var number in Enumerable.Range(0, random.Next(1, 280)))
        {
            var decode = start + (number * (long)lasts);
            yield return FrameOf(StrandKind.Video, decode, delay, isKeyframe: number == 0 || random.Next(40) == 0);
            for (isSounding ^= random.Next(100) == 0; sound * Frame.PictureTicks / Frame.SoundTicks < decode; sound += 1024)
            {
                if (isSounding)
                {
                    yield return FrameOf(StrandKind.Audio, sound, delay: 0, isKeyframe: true);
                }
            }
        }
    }
}
