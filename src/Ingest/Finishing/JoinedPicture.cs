using System.IO.Hashing;
using Rondo.Core.Titles;
using Rondo.Packaging.Mp4;

namespace Rondo.Ingest.Finishing;

/// <summary>
/// Joins the spans of one rendition. Each was encoded as if nothing came before it, so its frames get the decode times that a single
/// pass would have given them: the encoder holds back two frames, so each is decoded when the one two places earlier is shown.
/// </summary>
internal sealed class JoinedPicture
{
    /// <summary>The reason of the failure after which the spans are made anew.</summary>
    public const string SpansDiffer = nameof(SpansDiffer);

    private const int HeldFrames = 2;

    /// <summary>Players place a chunk by when it is decoded, so a picture that stood still must not pull that far ahead.</summary>
    private const double MaxStepSeconds = 0.2;

    private readonly Strand _strand;
    private readonly (IStoredTitle Chunks, Strand Strand, int Index)[] _places;

    /// <summary>When the last frames of the chunks so far are shown.</summary>
    private long[] _earlier;

    private JoinedPicture(Strand model, IReadOnlyList<StoredPart> parts, int id)
    {
        _places = [.. parts.SelectMany(part => part.Title.Strands[id].Chunks.Select((_, at) => (part.Chunks, part.Title.Strands[id], at)))];
        _strand = parts[0].Title.Strands[id] with { Chunks = [.. _places.Select(place => place.Strand.Chunks[place.Index])] };
        var step = (long)(model.Timescale / Math.Max(1, model.FrameRate));
        _earlier = [model.Chunks[0].Start - (2 * step), model.Chunks[0].Start - step];
    }

    /// <exception cref="IngestException">The parts do not fit together, as when ffmpeg was upgraded between two of them.</exception>
    public static List<NewStrand> AllOf(Strand model, IReadOnlyList<StoredPart> parts)
    {
        static string FormatOf(StoredPart part) =>
            string.Join(' ', part.Title.Strands.Select(strand => Convert.ToHexString(InitSegment.Parse(strand.Init.Span).Configuration)));
        if (parts.DistinctBy(FormatOf).Count() > 1)
        {
            throw new IngestException(SpansDiffer, "the spans of the picture were encoded in different formats", transient: true);
        }

        var pictures = parts.Take(1).SelectMany(part => part.Title.Strands).Select(strand => new JoinedPicture(model, parts, strand.Id));
        return [.. pictures.Select(picture => new NewStrand(picture._strand, picture.ReadAsync))];
    }

    private async Task<(Chunk, byte[])> ReadAsync(int index, CancellationToken cancel)
    {
        var (chunks, strand, at) = _places[index];
        var bytes = await chunks.ReadChunkAsync(strand, at, cancel);
        var chunk = _strand.Chunks[index];
        Sample[] samples = [.. Fragment.Parse(bytes)];

        // Renditions stand in for each other only if their chunks start at the very same time.
        samples[0] = samples[0] with { Present = chunk.Start };
        long[] shown = [.. _earlier, .. samples.Select(sample => sample.Present).Order()];
        long[] decoded =
        [
            .. samples.Select((_, place) => DecodeTime(shown[place], chunk.Start, place)),
            DecodeTime(shown[samples.Length], chunk.Start + chunk.Duration, place: 0),
        ];
        for (var place = 0; place < samples.Length; place++)
        {
            samples[place] = samples[place] with { Decode = decoded[place], Duration = decoded[place + 1] - decoded[place] };
        }

        _earlier = shown[^HeldFrames..];
        var joined = FragmentWriter.Write(index + 1, samples, place => bytes.AsMemory(samples[place].Offset, samples[place].Length));
        var keyframeLength = FragmentWriter.HeaderLength(samples.Length) + samples[0].Length;
        var lead = (int)(chunk.Start - decoded[0]);
        return (new(chunk.Start, chunk.Duration, joined.Length, XxHash3.HashToUInt64(joined), keyframeLength, lead), joined);
    }

    /// <param name="place">The frame's place in its chunk, in decoding order.</param>
    private long DecodeTime(long shownEarlier, long chunkStart, int place) => place < HeldFrames
        ? Math.Max(shownEarlier, chunkStart - (long)((HeldFrames - place) * MaxStepSeconds * _strand.Timescale))
        : shownEarlier;
}
