using System.IO.Hashing;
using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;
using Rondo.Packaging.Mp4;

namespace Rondo.Ingest.Live;

/// <summary>
/// Cuts the frames of one connection into steps that go on exactly where the title ends. The picture sets the pace: sound that is
/// missing becomes silence.
/// </summary>
internal sealed class StepCutter
{
    /// <summary>A chunk is held in memory until the next keyframe, and viewers wait for all of it.</summary>
    public static readonly TimeSpan LongestChunk = TimeSpan.FromSeconds(30);

    private const int SoundFrame = 1024;

    /// <summary>Cutting at a keyframe that comes a little early is better than a chunk of twice the length.</summary>
    private const double LeastShareOfChunk = 0.75;

    /// <summary>A connection's last frame is held until its chunk is this long, or that would have a huge bitrate.</summary>
    private const long ShortestChunk = Frame.PictureTicks / 2;

    /// <summary>A configuration that names no layout leaves that to the number of channels.</summary>
    private static readonly byte[] Silence = AacSilence.Frame([0, 0], Frame.SoundChannels);

    private readonly long _leastTicks;
    private readonly Queue<(List<Frame> Frames, long Start, long End, long DecodeEnd)> _cut = [];
    private readonly Queue<Frame> _sound = [];
    private List<Frame> _open = [];
    private long _openBytes;
    private long _start;
    private long _lastDecode;
    private long _soundEnd;
    private long _soundHeard = long.MinValue;
    private long? _shift;
    private long _firstStart;
    private int _index;
    private bool _hasEnded;

    /// <param name="last">The chunks of the title's last step; null when it has none.</param>
    /// <param name="index">That of the first step to be cut.</param>
    public StepCutter(TimeSpan chunkDuration, (Chunk Picture, Chunk Sound)? last, int index)
    {
        _leastTicks = (long)(chunkDuration.TotalSeconds * LeastShareOfChunk * Frame.PictureTicks);
        _start = last?.Picture is { } picture ? picture.Start + picture.Duration : (long)Origin.TotalSeconds * Frame.PictureTicks;
        _lastDecode = last is null ? -1 : _start - last.Value.Picture.Lead - 1;
        _soundEnd = last?.Sound is { } sound ? sound.Start + sound.Duration : SoundTime(_start);
        _index = index;
    }

    /// <summary>The media time at which a broadcast starts.</summary>
    public static TimeSpan Origin => OutputArguments.Offset;

    /// <summary>Where in the title a chunk of the picture ends.</summary>
    public static TimeSpan EndOf(Chunk picture) =>
        TimeSpan.FromSeconds((double)(picture.Start + picture.Duration) / Frame.PictureTicks) - Origin;

    public bool HasStep => _cut.Count > 0;

    /// <summary>Whether the next step would have silence for sound that may yet come.</summary>
    public bool AwaitsSound => HasStep && !_hasEnded && _soundHeard < SoundTime(_cut.Peek().End - _shift!.Value);

    /// <summary>Of the first step's frames.</summary>
    public double FrameRate { get; private set; }

    /// <exception cref="IngestException">The chunk under way has grown too long.</exception>
    public void Add(Frame frame)
    {
        if (frame.Kind == StrandKind.Audio)
        {
            AddSound(frame);
        }
        else if (_shift is not null || frame.Sample.IsKeyframe)
        {
            AddPicture(frame);
        }
    }

    /// <summary>Makes a step of the frames since the last cut.</summary>
    public void End()
    {
        _hasEnded = true;
        if (_open.Count > 0)
        {
            var last = _open[^1].Sample;
            var lasts = _open.Count > 1 ? last.Decode - _open[^2].Sample.Decode : last.Duration;
            var shownUntil = _open.Max(frame => frame.Sample.Present) + Math.Max(1, lasts);
            var end = Math.Max(shownUntil, _start + ShortestChunk);
            Cut(end, last.Decode + Math.Max(1, lasts) + (end - shownUntil));
        }
    }

    public CutStep Take()
    {
        var (frames, start, end, decodeEnd) = _cut.Dequeue();
        for (var at = 0; at < frames.Count; at++)
        {
            var next = at + 1 < frames.Count ? frames[at + 1].Sample.Decode : decodeEnd;
            frames[at] = frames[at] with { Sample = frames[at].Sample with { Duration = next - frames[at].Sample.Decode } };
        }

        FrameRate = FrameRate > 0 ? FrameRate : Math.Round(frames.Count * (double)Frame.PictureTicks / (end - start), 3);
        var (picture, bytes) = Pack(frames, start, end);
        picture = picture with
        {
            KeyframeLength = FragmentWriter.HeaderLength(frames.Count) + frames[0].Bytes.Length,
            Lead = (int)(start - frames[0].Sample.Decode),
        };
        var soundStart = _soundEnd;
        var sounds = TakeSound(SoundTime(end));
        var step = new CutStep([(picture, bytes), Pack(sounds, soundStart, _soundEnd)], frames.Exists(one => one.Sample.Present < start));
        _index++;
        return step;
    }

    private static long SoundTime(long pictureTime) => pictureTime * Frame.SoundTicks / Frame.PictureTicks;

    private void AddSound(Frame frame)
    {
        _soundHeard = frame.Sample.Decode + SoundFrame;
        _sound.Enqueue(frame);
        if (_sound.Count > 2 * LongestChunk.TotalSeconds * Frame.SoundTicks / SoundFrame)
        {
            throw new IngestException("FeedRefused", "The feed's sound goes on, but its picture has stopped.");
        }
    }

    private void AddPicture(Frame frame)
    {
        if (_shift is null)
        {
            _shift = _start - frame.Sample.Present;
            _firstStart = _start;
        }

        var present = frame.Sample.Present + _shift.Value;
        if (present < _firstStart)
        {
            // It refers to frames from before the connection.
            return;
        }

        _lastDecode = Math.Max(frame.Sample.Decode + _shift.Value, _lastDecode + 1);
        if (frame.Sample.IsKeyframe && present - _start >= _leastTicks)
        {
            Cut(present, _lastDecode);
        }

        _open.Add(frame with { Sample = frame.Sample with { Decode = _lastDecode, Present = present } });
        _openBytes += frame.Bytes.Length;
        if (present - _start > LongestChunk.TotalSeconds * Frame.PictureTicks || _openBytes > IngestLimits.ChunkBytes / 2)
        {
            throw new IngestException(
                "FeedRefused", "The feed's keyframes are too far apart. Set the sender's keyframe interval to 2 seconds.");
        }
    }

    private void Cut(long end, long decodeEnd)
    {
        _cut.Enqueue((_open, _start, end, decodeEnd));
        _open = [];
        _openBytes = 0;
        _start = end;
    }

    /// <summary>Lays frames end to end. Each goes within half a frame of its own time, or is left out.</summary>
    private List<Frame> TakeSound(long until)
    {
        List<Frame> laid = [];
        var shift = SoundTime(_shift!.Value);
        while (laid.Count == 0 || _soundEnd + (SoundFrame / 2) < until)
        {
            while (_sound.TryPeek(out var late) && late.Sample.Decode + shift < _soundEnd - (SoundFrame / 2))
            {
                _sound.Dequeue();
            }

            var isHere = _sound.TryPeek(out var next);
            var bytes = isHere && next.Sample.Decode + shift <= _soundEnd + (SoundFrame / 2) ? _sound.Dequeue().Bytes : Silence;
            laid.Add(new(StrandKind.Audio, new(_soundEnd, _soundEnd, SoundFrame, 0, bytes.Length, IsKeyframe: true), bytes));
            _soundEnd += SoundFrame;
        }

        return laid;
    }

    private (Chunk Chunk, byte[] Bytes) Pack(List<Frame> frames, long start, long end)
    {
        var bytes = FragmentWriter.Write(_index + 1, [.. frames.Select(frame => frame.Sample)], at => frames[at].Bytes);
        return (new(start, end - start, bytes.Length, XxHash3.HashToUInt64(bytes)), bytes);
    }
}
