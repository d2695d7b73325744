using System.IO.Hashing;
using System.Text;
using Rondo.Core;
using Rondo.Core.Titles;
using Rondo.Packaging.Mp4;
using Rondo.Packaging.Subtitles;
using static Rondo.Core.Streams.PlaybackRequest;

namespace Rondo.Ingest.Editing;

/// <summary>Adds to a title the strands that hold the ends of a trim, as <see cref="Edits"/> reads them.</summary>
internal sealed class Trimmer(Title title, ChunkSource read, IChunkSink sink, string scratch)
{
    public const string NoteStart = "For the trim";

    private const string Reason = "TrimInvalid";

    /// <summary>A frame this near to a cut counts as lying on it, since times are rounded.</summary>
    private static readonly TimeSpan Rounding = TimeSpan.FromMilliseconds(1);

    /// <summary>A cut moves up to this far to the edge of the frame that it falls in. Only a frame that stands longer is cut.</summary>
    private static readonly TimeSpan LongestFrame = TimeSpan.FromMilliseconds(100);

    private static readonly TimeSpan Shortest = TimeSpan.FromSeconds(1);

    private readonly List<Strand> _strands = [.. title.Strands];

    /// <exception cref="IngestException">It would leave nothing.</exception>
    public async Task<Title> RunAsync(Trim asked, CancellationToken cancel)
    {
        var end = TimeSpan.Min(asked.End, title.Duration);
        if (end - asked.Start < Shortest)
        {
            throw new IngestException(Reason, asked.End < title.Duration
                ? $"the trim must end at least a second after its start, {Show(asked.Start)}"
                : $"the trim starts at {Show(asked.Start)}, and the video lasts {Show(title.Duration)}");
        }

        var from = await NearestEdgeAsync(title.Origin + asked.Start, isStart: true, cancel);
        var to = await NearestEdgeAsync(title.Origin + end, isStart: false, cancel);
        List<string> notes = [.. title.Notes];
        foreach (var strand in title.Strands.Where(strand => strand.End > from + LongestFrame && StartOf(strand, 0) < to - LongestFrame))
        {
            await (strand.Kind switch
            {
                StrandKind.Video => CutPictureAsync(strand, from, to, notes, cancel),
                StrandKind.Audio => CutSoundAsync(strand, from, to, cancel),
                _ => CutTextAsync(strand, from, to, cancel),
            });
        }

        var trim = new Trim(from - title.Origin, to - title.Origin);
        return title with { Strands = _strands, Trim = trim, Notes = [.. notes.Distinct()] };
    }

    /// <summary>The number of the chunk that plays at a moment of media time, or else of the nearest.</summary>
    public static int ChunkAt(Strand strand, TimeSpan moment) =>
        Math.Max(0, strand.Chunks.Count(chunk => strand.ToTime(chunk.Start) <= moment) - 1);

    private static TimeSpan StartOf(Strand strand, int index) => strand.ToTime(strand.Chunks[index].Start);

    private static Chunk Describe(byte[] bytes, long start, long end) => new(start, end - start, bytes.Length, XxHash3.HashToUInt64(bytes));

    /// <summary>In whole microseconds, as titles are stored.</summary>
    private async Task<TimeSpan> NearestEdgeAsync(TimeSpan moment, bool isStart, CancellationToken cancel)
    {
        var edge = moment;
        if (title.Strands[0] is { Kind: StrandKind.Video } picture)
        {
            var inside = moment + (isStart ? Rounding : -Rounding);
            var index = ChunkAt(picture, inside);
            var chunk = picture.Chunks[index];
            var edges = Fragment.Parse(await read(picture, index, cancel)).Select(frame => frame.Present)
                .Append(chunk.Start + chunk.Duration).Select(picture.ToTime).Order().ToList();
            edge = isStart ? edges.LastOrDefault(time => time <= inside, moment) : edges.FirstOrDefault(time => time >= inside, moment);
        }

        return TimeSpan.FromMicroseconds(((edge - moment).Duration() < LongestFrame ? edge : moment).Ticks / TimeSpan.TicksPerMicrosecond);
    }

    private async Task CutPictureAsync(Strand strand, TimeSpan from, TimeSpan to, List<string> notes, CancellationToken cancel)
    {
        var first = ChunkAt(strand, from + Rounding);
        var last = ChunkAt(strand, to - Rounding);
        var encoder = new EndEncoder(strand, read, scratch);
        var whyAll = await encoder.PlanAsync(following: Math.Min(first + 1, last), cancel);
        var kept = whyAll is null ? Math.Max(0, last - first - 1) : 0;
        List<Chunk> chunks = [];
        foreach (var index in Enumerable.Range(first, last - first + 1).Where(index => index == first || index > first + kept))
        {
            var stored = strand.Chunks[index];
            var start = Math.Max(stored.Start, strand.ToTicks(from));
            var end = Math.Min(stored.Start + stored.Duration, strand.ToTicks(to));

            // Decoding must run on without a gap to and from the chunks that stay.
            var lead = kept == 0 ? 0 : strand.Chunks[index == first ? first + 1 : index].Lead;
            var (bytes, keyframeLength) = await encoder.EncodeAsync(index, start, end, lead, cancel);
            chunks.Add(Describe(bytes, start, end) with { KeyframeLength = keyframeLength, Lead = lead });
            await WriteAsync(strand, chunks, bytes, cancel);
        }

        notes.AddRange(whyAll is null ? [] : [$"{NoteStart} all of the picture was encoded again as H.264, since {whyAll}."]);
        Add(encoder.Result, chunks, new(strand.Id, first + 1, kept));
    }

    /// <summary>Each frame of sound decodes by itself, so those that lie wholly within the trim are simply kept.</summary>
    private async Task CutSoundAsync(Strand strand, TimeSpan from, TimeSpan to, CancellationToken cancel)
    {
        var start = strand.ToTicks(from);
        var end = strand.ToTicks(to + Rounding);
        async Task<(byte[] Bytes, Sample[] Frames)> WithinAsync(int index)
        {
            var bytes = await read(strand, index, cancel);
            return (bytes, [.. Fragment.Parse(bytes).Where(frame => frame.Present >= start && frame.Present + frame.Duration <= end)]);
        }

        var first = ChunkAt(strand, from);
        var last = ChunkAt(strand, to);
        first += first < last && (await WithinAsync(first)).Frames.Length == 0 ? 1 : 0;
        last -= first < last && (await WithinAsync(last)).Frames.Length == 0 ? 1 : 0;
        List<Chunk> chunks = [];
        foreach (var index in new[] { first, last }.Distinct())
        {
            if (await WithinAsync(index) is (var whole, [_, ..] frames))
            {
                var bytes = FragmentWriter.Rewrite(whole, frames);
                var until = index < last ? strand.Chunks[index + 1].Start : frames[^1].Present + frames[^1].Duration;
                chunks.Add(Describe(bytes, frames[0].Present, until));
                await WriteAsync(strand, chunks, bytes, cancel);
            }
        }

        Add(strand, chunks, new(strand.Id, first + 1, Math.Max(0, last - first - 1)));
    }

    private async Task CutTextAsync(Strand strand, TimeSpan from, TimeSpan to, CancellationToken cancel)
    {
        var cues = CueReader.Read(Encoding.UTF8.GetString(await read(strand, 0, cancel)));
        var bytes = WebVtt.Write(WebVtt.Window(cues, from - title.Origin, to - title.Origin, TimeSpan.Zero), from);
        List<Chunk> chunks = [Describe(bytes, strand.ToTicks(from), strand.ToTicks(to))];
        await WriteAsync(strand, chunks, bytes, cancel);
        Add(strand, chunks, new(strand.Id, 0, 0));
    }

    /// <summary>Writes the last of the chunks, for the strand that is added next.</summary>
    private ValueTask WriteAsync(Strand strand, List<Chunk> chunks, byte[] bytes, CancellationToken cancel) => sink.WriteAsync(
        new(_strands.Count, strand.Kind, chunks.Count - 1, strand.ToTime(chunks[^1].Duration), chunks[^1].Checksum, bytes), 1, cancel);

    private void Add(Strand like, List<Chunk> chunks, TrimEnds ends) =>
        _strands.AddRange(chunks.Count == 0 ? [] : [like with { Id = _strands.Count, Chunks = chunks, Ends = ends }]);
}
