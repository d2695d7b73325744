using System.IO.Hashing;
using Rondo.Core.Titles;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Planning;
using Rondo.Packaging.Mp4;
using static System.FormattableString;

namespace Rondo.Ingest.Finishing;

/// <summary>Decodes one span once, and encodes it as each of the renditions, cut where the stored picture is.</summary>
/// <param name="model">The stored picture.</param>
/// <param name="fromSource">Whether the outputs are made from their source, and not from the stored picture.</param>
internal sealed class SpanEncoder(StoredStrand model, IReadOnlyList<PlannedStrand> outputs, bool fromSource, IngestRequest request)
{
    /// <summary>How much earlier than its chunk's start a first frame may be, for rounding.</summary>
    private const double ToleranceSeconds = 0.002;

    /// <summary>A source is decoded from this long before a span, for frames that are reordered or deinterlaced.</summary>
    private const double SeekMarginSeconds = 1;

    private readonly Strand _model = model.Strand;

    public int Threads { get; init; }

    /// <summary>How far the strands' clock is ahead of ffmpeg's.</summary>
    private double Offset => fromSource ? OutputArguments.Offset.TotalSeconds : 0;

    /// <returns>The renditions, and a clause that says what did not decode, if anything.</returns>
    public async Task<(Strand[] Strands, string? Fault)> RunAsync(ChunkSpan span, IChunkSink sink, CancellationToken cancel) =>
        await TryAsync(span, isCareful: false, sink, cancel)
        ?? await TryAsync(span, isCareful: true, sink, cancel)
        ?? throw new IngestException(
            "ConversionFailed",
            $"the picture from {Moments.Show(_model.Chunks[span.First].Start, _model.Timescale)} on cannot be encoded in step");

    /// <param name="isCareful">Decodes a source from its start, or fills the holes that damage has left in a stored picture.</param>
    /// <returns>Null when frames were missing, so that the chunks are not the model's.</returns>
    private async Task<(Strand[], string?)?> TryAsync(ChunkSpan span, bool isCareful, IChunkSink sink, CancellationToken cancel)
    {
        // The chunk before is encoded and dropped, if frames refer to it, or a bit rate needs time to settle.
        var needsRunUp = !_model.Independent || outputs.Any(output => output.Bitrate is not null);
        var read = span with { First = Math.Max(0, span.First - (needsRunUp ? 1 : 0)) };
        await sink.BeginAsync(expectedBytes: 0, [], cancel);
        using var scratch = new ScratchFolder(request.ScratchDirectory);
        using var sockets = new OutputSockets(scratch.Path);
        using var turn = new SemaphoreSlim(1);
        var log = new SpanLog();
        using var ffmpeg = new ToolProcess("ffmpeg", Arguments(read, isCareful, sockets), log.Read, Niceness.Finishing);
        var strands = new Strand?[outputs.Count];
        await Together.RunAsync(
            stop =>
            [
                fromSource ? Task.CompletedTask : model.FeedAsync(ffmpeg, read, stop),
                log.WatchAsync(ffmpeg, stop),
                .. outputs.Select(async (_, id) =>
                {
                    await using var output = await sockets.AcceptAsync(id, stop);
                    strands[id] = await ReadAsync(id, span, new(output, IngestLimits.ChunkBytes), WriteAsync, stop);
                }),
            ],
            cancel);
        return strands.Contains(null) ? null : ([.. strands.OfType<Strand>()], fromSource ? null : log.Fault);

        async Task WriteAsync(CutChunk chunk, CancellationToken stop)
        {
            await turn.WaitAsync(stop);
            try
            {
                await sink.WriteAsync(chunk, (double)chunk.Index / (span.End - span.First), stop);
            }
            finally
            {
                turn.Release();
            }
        }
    }

    /// <summary>When a chunk starts, by the strands' clock. After the last comes the picture's end.</summary>
    private double StartOf(int index) =>
        (index < _model.Chunks.Count ? _model.ToTime(_model.Chunks[index].Start) : _model.End).TotalSeconds;

    private string[] Arguments(ChunkSpan read, bool isCareful, OutputSockets sockets)
    {
        double CutAt(int index) => StartOf(index) - Offset - (ToleranceSeconds / 2);
        string[] from = read.First > 0 ? [Invariant($"trim=start={CutAt(read.First):0.000000}")] : [];
        string[] until = [Invariant($"trim=end={CutAt(read.End):0.000000}")];
        string[] filling = [Invariant($"fps={_model.FrameRate}:start_time={StartOf(read.First):0.000000}"), "tpad=stop=-1:stop_mode=clone"];
        var options = new SpanOptions(Offset)
        {
            // A whole source is cut by the rule that cut its quick picture. Its list of times might not fit a command line.
            Keyframes = fromSource && read == model.All ? null : [.. Enumerable.Range(read.First, read.End - read.First).Select(CutAt)],
            Filters = fromSource ? [.. from, .. read.End < model.All.End ? until : []] : isCareful ? [.. filling, .. until] : [],
            FrameRate = _model.FrameRate,
            Threads = Threads,
        };
        var source = outputs[0].Input;
        var skip = isCareful || read.First == 0 ? 0 : CutAt(read.First) - SeekMarginSeconds;
        return
        [
            .. SpanLog.Arguments, "-threads", $"{Threads}", "-dts_delta_threshold", Invariant($"{source.Times.Clock.ShortestSplice}"),
            .. fromSource ? source.Arguments(outputs, skip) : StoredStrand.Arguments,
            .. outputs.SelectMany(output => OutputArguments.For(output, 0, request.ChunkDuration, options).Append(sockets.Listen())),
        ];
    }

    private async Task<Strand?> ReadAsync(
        int id, ChunkSpan span, FragmentStream fragments, Func<CutChunk, CancellationToken, Task> write, CancellationToken cancel)
    {
        var initBytes = (await fragments.ReadInitAsync(cancel)).ToArray();
        List<Chunk> chunks = [];
        var isInStep = true;
        while (await fragments.ReadChunkAsync(cancel) is { IsEmpty: false } bytes)
        {
            var shown = Fragment.Parse(bytes.Span).ConvertAll(sample => (double)sample.Present / _model.Timescale);
            var index = span.First + chunks.Count;
            if (chunks.Count == 0 && span.First > 0 && shown[0] < StartOf(index) - ToleranceSeconds)
            {
                continue;
            }

            // A source has every frame, so one that comes late was lost to the seek. Only the first of all may have been held.
            var latest = fromSource && index > 0 ? StartOf(index) + ToleranceSeconds : StartOf(index + 1);
            isInStep &= index < span.End && shown[0] <= latest && (index == 0 || shown[0] >= StartOf(index) - ToleranceSeconds);
            if (isInStep)
            {
                chunks.Add(_model.Chunks[index] with { Length = bytes.Length, Checksum = XxHash3.HashToUInt64(bytes.Span) });
                var plays = _model.ToTime(chunks[^1].Duration);
                await write(new(id, StrandKind.Video, chunks.Count - 1, plays, chunks[^1].Checksum, bytes), cancel);
            }
        }

        if (!isInStep || chunks.Count < span.End - span.First)
        {
            return null;
        }

        var init = InitSegment.Parse(initBytes);
        return _model with
        {
            Id = id,
            Chunks = chunks,
            Codec = init.Codec,
            Init = initBytes,
            Width = init.Width,
            Height = init.Height,
            Independent = true,
            TranscodeReason = outputs[id].Reason,
        };
    }
}
