using System.Text;
using Rondo.Core.Titles;
using Rondo.Media.Ffmpeg;
using Rondo.Media.Mp4;
using Rondo.Media.Subtitles;

namespace Rondo.Media.Ingest;

/// <summary>One pass of ffmpeg over a source. Chunks go to the sink as they are cut, and a slow sink holds ffmpeg back.</summary>
internal sealed class Cutter(IngestPlan plan, TimeSpan chunkDuration, IChunkSink sink) : IDisposable
{
    private readonly SemaphoreSlim _sinkTurn = new(1);
    private double _progress;
    private long _bytes;
    private bool _cutShort;
    private bool _edited;

    /// <summary>For each planned strand of video or audio, what it became; null when it had no frames.</summary>
    public Strand?[] Strands { get; } = new Strand?[plan.Strands.Count(strand => strand.Kind != StrandKind.Text)];

    public SubtitleFile[] Subtitles { get; } = new SubtitleFile[plan.Strands.Count(strand => strand.Kind == StrandKind.Text)];

    private bool CopiesVideo => plan.Strands[0] is { Kind: StrandKind.Video, IsCopy: true };

    /// <exception cref="CannotCopyException">The plan must change.</exception>
    public async Task RunAsync(string scratch, CancellationToken cancel)
    {
        using var sockets = new OutputSockets(scratch);
        string[] outputs =
            [.. plan.Strands.SelectMany(strand => OutputArguments.For(strand, chunkDuration).Append(sockets.Listen()))];
        using var ffmpeg = new ToolProcess("ffmpeg", plan.Source, ["-nostdin", .. outputs], ReadLogLine);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        Task[] tasks =
            [WatchAsync(ffmpeg, stop.Token), .. plan.Strands.Select((_, id) => ReadAsync(sockets, id, ffmpeg, stop.Token))];
        try
        {
            await foreach (var task in Task.WhenEach(tasks))
            {
                await task;
            }
        }
        finally
        {
            // The first failure is the cause. Nothing may still be using the sink when it is reported.
            await stop.CancelAsync();
            await Task.WhenAll(tasks).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public void Dispose() => _sinkTurn.Dispose();

    private void ReadLogLine(string line)
    {
        bool Says(string words) => line.Contains(words, StringComparison.Ordinal);

        // Broadcast streams and raw audio often have a bad packet or two, and play well enough.
        _cutShort |= Says("partial file") || Says("File ended prematurely")
            || (Says("Packet corrupt") && plan.Probe.Container is "flv");
        _edited |= plan.Probe.Container == "mov" && Says("Non-monoton") && Says("stream 0:0");
    }

    private async Task WatchAsync(ToolProcess ffmpeg, CancellationToken cancel)
    {
        var succeeded = await ffmpeg.WaitAsync(cancel);
        if (_cutShort)
        {
            throw new IngestException(
                "SourceCutShort", $"{plan.Source.Shown} is cut short: it ends before its last frame", transient: true);
        }

        if (!succeeded)
        {
            throw new IngestException(
                "ConversionFailed", $"ffmpeg failed on {plan.Source.Shown}: {ffmpeg.LogTail}", ffmpeg.Interrupted);
        }

        // When an edit list hides frames in the middle of a file, their copied timestamps overlap those of earlier frames.
        if (_edited && CopiesVideo)
        {
            throw new CannotCopyException(IngestPlan.Trimmed);
        }
    }

    private async Task ReadAsync(OutputSockets sockets, int id, ToolProcess ffmpeg, CancellationToken cancel)
    {
        var planned = plan.Strands[id];
        var shown = $"track {planned.Stream.Index} of {plan.Source.Shown}";
        await using var output = await sockets.AcceptAsync(id, cancel);
        try
        {
            if (planned.Kind == StrandKind.Text)
            {
                var text = Encoding.UTF8.GetString(await BoundedRead.AllAsync(output, IngestLimits.SubtitleBytes, shown, cancel));
                Subtitles[id - Strands.Length] = new(CueReader.Read(text, skipFaults: true), planned.Language, planned.Name);
            }
            else
            {
                Strands[id] = await CutAsync(id, new(output, IngestLimits.ChunkBytes), cancel);
            }
        }
        catch (EndOfStreamException)
        {
            await WatchAsync(ffmpeg, cancel);
            throw new IngestException("ConversionFailed", $"ffmpeg stopped in the middle of {shown}", transient: true);
        }
        catch (InvalidDataException error)
        {
            throw id == 0 && CopiesVideo
                ? new CannotCopyException(error.Message)
                : new IngestException("ConversionFailed", $"{shown} cannot be stored: {error.Message}");
        }
    }

    private async Task<Strand?> CutAsync(int id, FragmentStream fragments, CancellationToken cancel)
    {
        var init = (await fragments.ReadInitAsync(cancel)).ToArray();
        StrandBuilder? builder = null;
        var next = fragments.ReadChunkAsync(cancel).AsTask();
        while (true)
        {
            var bytes = await next;
            if (bytes.IsEmpty)
            {
                return builder?.Build();
            }

            // ffmpeg cuts the next chunk while this one is sent.
            next = fragments.ReadChunkAsync(cancel).AsTask();
            builder ??= new(id, plan.Strands[id], init);
            var chunk = builder.Add(bytes);
            IngestLimits.CheckLength(plan.Source.Shown, builder.Seconds);
            await _sinkTurn.WaitAsync(cancel);
            try
            {
                _bytes += bytes.Length;
                _progress = Math.Clamp(ShareDone(id, builder), _progress, 1);
                await sink.WriteAsync(chunk, _progress, cancel);
            }
            finally
            {
                _sinkTurn.Release();
            }
        }
    }

    /// <summary>How much of the source is cut, by time, or by bytes when its header gives no duration.</summary>
    private double ShareDone(int id, StrandBuilder builder)
    {
        if (plan.Seconds <= 0)
        {
            return (double)_bytes / plan.Source.Length;
        }

        // Sound runs ahead of a picture that is being encoded, so only the first strand counts.
        return id == 0 ? builder.Seconds / plan.Seconds : 0;
    }
}
