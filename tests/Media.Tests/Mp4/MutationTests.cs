using Rondo.Core.Streams;
using Rondo.Media.Tests.Support;
using Rondo.Packaging.Mp4;
using Rondo.Testing.Media;

namespace Rondo.Media.Tests.Mp4;

public sealed class MutationTests
{
    private const int Rounds = 3000;

    [Theory]
    [InlineData("h264-aac.mp4")]
    [InlineData("hevc-open-gop.mov")]
    [InlineData("av1-aac.mp4")]
    [InlineData("vp9-opus.webm")]
    public async Task Damaged_boxes_give_a_clean_error_or_samples_inside_the_chunk(string kind)
    {
        var title = await Shelf.IngestAsync(await Samples.OfKindAsync(kind));
        var read = 0;
        var refused = 0;
        for (var seed = 0; seed < Rounds; seed++)
        {
            var random = new Random(seed);
            var strand = title.Strands[seed % title.Strands.Count];
            var chunk = Shelf.Stored(new Segment(title, strand, 0, TimeSpan.Zero));
            var boxesEnd = strand.Init.Length + Fragment.Parse(chunk)[0].Offset;
            var stream = new FragmentStream(new MemoryStream(Mutate([.. strand.Init.Span, .. chunk], boxesEnd, random)), 1 << 20);
            try
            {
                ParameterSets.InBand(InitSegment.Parse((await stream.ReadInitAsync(CancellationToken.None)).Span));
                var bytes = await stream.ReadChunkAsync(CancellationToken.None);
                Assert.All(
                    Fragment.Parse(bytes.Span), sample => Assert.InRange((long)sample.Offset + sample.Length, 0, bytes.Length));
                read++;
            }
            catch (Exception error)
            {
                Assert.True(error is InvalidDataException or EndOfStreamException, $"Seed {seed}: {error}");
                refused++;
            }
        }

        // Both outcomes must be common, or the mutations are missing the reader.
        Assert.InRange(Math.Min(read, refused), Rounds / 10, Rounds);
    }

    private static byte[] Mutate(byte[] bytes, int boxesEnd, Random random)
    {
        byte[][] extremes = [[0, 0, 0, 0], [0, 0, 0, 1], [0x7f, 0xff, 0xff, 0xff], [0x80, 0, 0, 0], [0xff, 0xff, 0xff, 0xff]];
        for (var changes = random.Next(1, 4); changes > 0; changes--)
        {
            var at = random.Next(boxesEnd);
            switch (random.Next(10))
            {
                case 0:
                    return bytes[..at];
                case < 5:
                    extremes[random.Next(extremes.Length)].CopyTo(bytes, at);
                    break;
                default:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
            }
        }

        return bytes;
    }
}
