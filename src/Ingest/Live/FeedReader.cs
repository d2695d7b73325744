using System.Threading.Channels;
using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;
using Rondo.Packaging.Mp4;
using static System.FormattableString;

namespace Rondo.Ingest.Live;

/// <summary>Has ffmpeg take one connection's MPEG-TS apart into frames, as it arrives. Disposing of it ends ffmpeg.</summary>
internal sealed class FeedReader : IDisposable
{
    private const int CopyBytes = 64 << 10;
    private const int QueuedFrames = 512;

    /// <summary>A clock that jumps by more than 3 seconds is taken to have been reset, and the frames go on without a gap.</summary>
    private const string Input = "-v warning -dts_delta_threshold 3 -protocol_whitelist pipe -f mpegts";

    private const string EachFrame = "-flush_packets 1 " + OutputArguments.Mp4 + "+frag_every_frame";

    private static readonly TimeSpan InitTimeout = TimeSpan.FromSeconds(10);

    private readonly Channel<Frame> _frames = Channel.CreateBounded<Frame>(QueuedFrames);
    private readonly TaskCompletionSource<byte[]>[] _inits = [new(), new()];
    private readonly ScratchFolder _scratch = new(Path.GetTempPath());
    private readonly CancellationTokenSource _disposed = new();
    private readonly OutputSockets _sockets;
    private readonly ToolProcess _ffmpeg;
    private readonly Action<ReadOnlyMemory<byte>>? _copy;

    /// <param name="start">What was read of the feed to probe it.</param>
    /// <param name="floor">Set to have the picture encoded as that.</param>
    /// <param name="copy">Sees the rest of the feed as it is read, and no bytes at its end.</param>
    public FeedReader(FeedStart start, Stream feed, FeedTerms terms, FloorShape? floor = null, Action<ReadOnlyMemory<byte>>? copy = null)
    {
        _copy = copy;
        _sockets = new(_scratch.Path);
        var offset = Invariant($"-output_ts_offset {OutputArguments.Offset.TotalSeconds}");
        var picture = start.WhyEncoded is null && floor is null ? "-c copy -tag:v avc1" : Encoding(start, terms, floor);
        var threads = floor is null ? "" : "-threads 1 -filter_threads 1";

        // With no sound, a moment of silence gives the init segment.
        var (silence, sound) = start.Sound is { } track ? ("", $"0:{track.Index}") : ("-f lavfi -t 0.1 -i anullsrc", "1:0");
        string[] arguments =
        [
            .. Words($"{Input} {threads} -analyzeduration {start.AnalyzedMicroseconds} -probesize {FeedStart.MostBytes} -i pipe:0"),
            .. Words(silence),
            .. Words($"-map 0:{start.Picture.Index} {picture} -video_track_timescale {Frame.PictureTicks} {offset} {EachFrame}"),
            _sockets.Listen(),
            .. Words($"-map {sound} -af {OutputArguments.FollowTimestamps} -c:a aac -aac_coder fast -b:a 128k"),
            .. Words($"-ar {Frame.SoundTicks} -ac {Frame.SoundChannels} {offset} {EachFrame}"),
            _sockets.Listen(),
        ];
        _ffmpeg = new("ffmpeg", arguments, niceness: floor is null ? Niceness.None : Niceness.FirstEncoding);
        _ = RunAsync(start.Bytes, feed, _disposed.Token);
    }

    /// <summary>It completes at the feed's end, and fails with an <see cref="IngestException"/> if ffmpeg does.</summary>
    public ChannelReader<Frame> Frames => _frames.Reader;

    /// <summary>Null until the track's first frame has come.</summary>
    public byte[]? InitOf(StrandKind kind) => _inits[(int)kind].Task is { IsCompleted: true, Result: [_, ..] bytes } ? bytes : null;

    /// <exception cref="IngestException">The track that the feed announces does not come.</exception>
    public async Task<byte[]> InitOfAsync(StrandKind kind) =>
        await Task.WhenAny(_inits[(int)kind].Task, Task.Delay(InitTimeout)) is Task<byte[]> init && await init is [_, ..] bytes
            ? bytes
            : throw Unreadable($"it announces {kind.ToString().ToLowerInvariant()}, and sends none that can be decoded.");

    public void Dispose()
    {
        _disposed.Cancel();
        _disposed.Dispose();
        _ffmpeg.Dispose();
        _sockets.Dispose();
        _scratch.Dispose();
    }

    private static string[] Words(string options) => options.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Each keyframe has its parameters, since the title's init segment may be that of an earlier connection.</summary>
    private static string Encoding(FeedStart start, FeedTerms terms, FloorShape? floor)
    {
        var rate = floor?.MaxBitrate ?? terms.MaxBitrate * 3 / 4;
        var scaling = floor is null ? "" : $",scale={floor.Width}:{floor.Height}:force_original_aspect_ratio=decrease:force_divisible_by=2"
            + $",pad={floor.Width}:{floor.Height}:-1:-1,setsar=1 -threads 1";
        var spacing = terms.ChunkDuration.TotalSeconds - 0.002;
        var keyframes = start.WhyEncoded is null
            ? "source"
            : Invariant($"expr:if(isnan(prev_forced_t),1,gte(t,prev_forced_t+{spacing:0.000}))");
        return $"-vf {(start.Picture.IsInterlaced ? "yadif" : "null")}{scaling} -c:v libx264 -preset veryfast -tune zerolatency"
            + $" -pix_fmt yuv420p -crf 23 -maxrate {rate} -bufsize {rate / 2} -fps_mode passthrough -enc_time_base 1/{Frame.PictureTicks}"
            + $" -x264-params keyint=infinite:scenecut=0:repeat-headers=1 -forced-idr 1 -force_key_frames {keyframes}";
    }

    private async Task RunAsync(ReadOnlyMemory<byte> first, Stream feed, CancellationToken cancel)
    {
        try
        {
            using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancel);
            var reading = Task.WhenAll(ReadAsync(StrandKind.Video, ended.Token, cancel), ReadAsync(StrandKind.Audio, ended.Token, cancel));
            _ = WriteAsync(first, feed, cancel);
            var hasSucceeded = await _ffmpeg.WaitAsync(cancel);
            await (hasSucceeded ? Task.CompletedTask : ended.CancelAsync());
            await reading;
            _frames.Writer.TryComplete(hasSucceeded ? null : Unreadable(_ffmpeg.LogTail));
        }
        catch (Exception error) when (error is OperationCanceledException or InvalidOperationException or ChannelClosedException)
        {
            // It has been disposed of, or a track could not be read.
            _frames.Writer.TryComplete();
        }
    }

    private static IngestException Unreadable(string cause) => new("FeedRefused", $"The feed cannot be read: {cause}");

    private async Task WriteAsync(ReadOnlyMemory<byte> first, Stream feed, CancellationToken cancel)
    {
        try
        {
            await _ffmpeg.Input.WriteAsync(first, cancel);
            var buffer = new byte[CopyBytes];
            while (await feed.ReadAsync(buffer, cancel) is > 0 and var length)
            {
                _copy?.Invoke(buffer.AsMemory(0, length));
                await _ffmpeg.Input.WriteAsync(buffer.AsMemory(0, length), cancel);
            }

            _copy?.Invoke(default);
            _ffmpeg.CloseInput();
        }
        catch (Exception error) when (error is IOException or OperationCanceledException or InvalidOperationException)
        {
            // ffmpeg has ended, and its log says why.
        }
    }

    /// <param name="neverConnects">Says that ffmpeg has failed.</param>
    private async Task ReadAsync(StrandKind kind, CancellationToken neverConnects, CancellationToken cancel)
    {
        try
        {
            await using var socket = await _sockets.AcceptAsync((int)kind, neverConnects);
            var fragments = new FragmentStream(socket, IngestLimits.ChunkBytes);
            _inits[(int)kind].SetResult((await fragments.ReadInitAsync(cancel)).ToArray());
            while (await fragments.ReadChunkAsync(cancel) is { IsEmpty: false } fragment)
            {
                foreach (var sample in Fragment.Parse(fragment.Span))
                {
                    await _frames.Writer.WriteAsync(new(kind, sample, fragment.Slice(sample.Offset, sample.Length).ToArray()), cancel);
                }
            }
        }
        catch (InvalidDataException error)
        {
            _frames.Writer.TryComplete(Unreadable(error.Message));
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // ffmpeg has ended, and its log says why.
        }
    }
}
