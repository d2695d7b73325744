using Rondo.Core.Titles;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Planning;
using Rondo.Ingest.Subtitles;
using Rondo.Packaging.Mp4;
using static System.FormattableString;

namespace Rondo.Ingest;

/// <summary>One pass of ffmpeg over a source. Chunks go to the sink as they are cut, and a slow sink holds ffmpeg back.</summary>
internal sealed class Cutter(IngestPlan plan, TimeSpan chunkDuration, IChunkSink sink) : IDisposable
{
    private readonly SemaphoreSlim _sinkTurn = new(1);
    private readonly MadeStrand?[] _made = new MadeStrand?[plan.Strands.Count];
    private readonly SubtitleFile?[] _subtitles = new SubtitleFile?[plan.Strands.Count];
    private double _progress;
    private long _bytes;

    public FfmpegLog Log { get; } = new(plan.Strands[0].Input.Probe.Container);

    /// <summary>The video and audio, once it has run.</summary>
    public IReadOnlyList<MadeStrand> Strands => [.. _made.OfType<MadeStrand>()];

    public IEnumerable<SubtitleFile> Subtitles => _subtitles.OfType<SubtitleFile>();

    /// <summary>Sound before the source's start is hidden by an edit list, and does not count.</summary>
    private double? SoundStart => plan.Strands
        .Where(strand => strand.Kind == StrandKind.Audio)
        .Select(strand => strand.Input.ToMediaTime(strand.Input.Times.FirstOf(strand.Stream)))
        .Min(start => start is { } known ? Math.Max(known, OutputArguments.Offset.TotalSeconds) : start);

    /// <exception cref="StrandFaultException">The plan must change.</exception>
    public async Task RunAsync(string scratch, CancellationToken cancel)
    {
        using var sockets = new OutputSockets(scratch);
        var encodes = plan.Strands[0] is { Kind: StrandKind.Video, IsCopy: false };
        using var ffmpeg = new ToolProcess("ffmpeg", Arguments(sockets), Log.Read, encodes ? Niceness.FirstEncoding : Niceness.None);
        await Together.RunAsync(
            stop => [WatchAsync(ffmpeg, stop), .. plan.Strands.Select((_, id) => ReadAsync(sockets, id, ffmpeg, stop))], cancel);
    }

    public void Dispose() => _sinkTurn.Dispose();

    private static void RequireUndamaged(PlannedStrand strand, DecodeCheck? decoding)
    {
        if (decoding?.Fault is { } fault)
        {
            throw new StrandFaultException(strand, fault, FaultKind.Damage);
        }
    }

    private string[] Arguments(OutputSockets sockets)
    {
        var inputs = plan.Inputs.ToList();
        return
        [
            "-nostdin", "-v", "warning", "-dts_delta_threshold", Invariant($"{inputs.Max(input => input.Times.Clock.ShortestSplice)}"),
            .. inputs.SelectMany(input => input.Arguments(plan.Strands)),
            .. plan.Strands.SelectMany(
                strand => OutputArguments.For(strand, inputs.IndexOf(strand.Input), chunkDuration).Append(sockets.Listen())),
        ];
    }

    private async Task WatchAsync(ToolProcess ffmpeg, CancellationToken cancel)
    {
        var succeeded = await ffmpeg.WaitAsync(cancel);
        if (Log.CutShort)
        {
            throw new IngestException(
                "SourceCutShort", $"{plan.Source.Shown} is cut short: it ends before its last frame", transient: plan.Source.MayGrow);
        }

        // ffmpeg does not say which output it failed on. Sound is cheaper to encode, so copies of that are given up first.
        var suspect = plan.Strands.LastOrDefault(strand => strand is { IsCopy: true, Kind: not StrandKind.Text });
        if (!succeeded)
        {
            throw suspect is null || ffmpeg.Interrupted
                ? new IngestException("ConversionFailed", $"ffmpeg failed on {plan.Source.Shown}: {ffmpeg.LogTail}", ffmpeg.Interrupted)
                : new StrandFaultException(suspect, "ffmpeg could not copy it");
        }

        if (Log.Edited && plan.Strands[0] is { Kind: StrandKind.Video, IsCopy: true } picture)
        {
            throw new StrandFaultException(picture, PicturePlanner.Trimmed);
        }
    }

    private async Task ReadAsync(OutputSockets sockets, int id, ToolProcess ffmpeg, CancellationToken cancel)
    {
        var planned = plan.Strands[id];
        await using var output = await sockets.AcceptAsync(id, cancel);
        try
        {
            if (planned.Kind == StrandKind.Text)
            {
                var bytes = await BoundedRead.AllAsync(output, IngestLimits.SubtitleBytes, planned.Shown, cancel);
                _subtitles[id] = SubtitleFile.OfTrack(bytes, planned);
                return;
            }

            _made[id] = await CutAsync(id, new(output, IngestLimits.ChunkBytes), cancel);
        }
        catch (EndOfStreamException)
        {
            await WatchAsync(ffmpeg, cancel);
            throw new IngestException("ConversionFailed", $"ffmpeg stopped in the middle of {planned.Shown}", transient: true);
        }
        catch (InvalidDataException error)
        {
            throw new StrandFaultException(planned, planned.IsCopy ? $"ffmpeg could not copy it ({error.Message})" : error.Message);
        }

        if (_made[id] is null)
        {
            await WatchAsync(ffmpeg, cancel);
            throw new StrandFaultException(planned, "a copy of it has no frames", FaultKind.Empty);
        }
    }

    private async Task<MadeStrand?> CutAsync(int id, FragmentStream fragments, CancellationToken cancel)
    {
        var planned = plan.Strands[id];
        var init = (await fragments.ReadInitAsync(cancel)).ToArray();
        using var decoding = planned.IsCopy && init.Length > 0 && DecodeCheck.CanDecode(InitSegment.Parse(init).Codec)
            ? new DecodeCheck(planned.Kind, init, samplesOnly: !plan.DecodesAllOf(planned))
            : null;
        StrandBuilder? builder = null;
        await foreach (var bytes in StrandReader.ChunksAsync(planned, fragments, init, chunkDuration, cancel))
        {
            builder ??= new(id, planned, init, SoundStart);
            var chunk = builder.Add(bytes);
            IngestLimits.CheckLength(plan.Source.Shown, builder.Seconds);
            await (decoding?.AddAsync(chunk.Bytes, cancel) ?? Task.CompletedTask);
            RequireUndamaged(planned, decoding);
            await SendAsync(chunk, builder, cancel);
        }

        if (builder is not null && decoding is not null)
        {
            await decoding.FinishAsync(cancel);
            RequireUndamaged(planned, decoding);
        }

        return builder?.Build();
    }

    private async Task SendAsync(CutChunk chunk, StrandBuilder builder, CancellationToken cancel)
    {
        await _sinkTurn.WaitAsync(cancel);
        try
        {
            _bytes += chunk.Bytes.Length;
            _progress = Math.Clamp(ShareDone(chunk.Strand, builder), _progress, 1);
            await sink.WriteAsync(chunk, _progress, cancel);
        }
        finally
        {
            _sinkTurn.Release();
        }
    }

    /// <summary>How much of the source is cut, by time, or by bytes when its header gives no duration.</summary>
    private double ShareDone(int id, StrandBuilder builder)
    {
        if (plan.Seconds <= 0)
        {
            return (double)_bytes / plan.SourceBytes;
        }

        // Sound runs ahead of a picture that is being encoded, so only the first strand counts.
        return id == 0 ? builder.Seconds / plan.Seconds : 0;
    }
}
